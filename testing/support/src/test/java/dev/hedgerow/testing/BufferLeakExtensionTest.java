package dev.hedgerow.testing;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBufAllocator;
import org.junit.jupiter.api.Test;

/** Shows that the check for leaked buffers can fail. */
class BufferLeakExtensionTest {
    @Test
    void oneUnreleasedBufferIsFoundAndTracedToItsMaker() {
        ByteBufAllocator.DEFAULT.buffer(1);

        assertThatThrownBy(BufferLeakExtension::requireNoLeaks).hasMessageContaining("oneUnreleasedBufferIsFound");
    }
}
