package dev.hedgerow.testing;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBufAllocator;
import org.junit.jupiter.api.Test;

class LeakCheckTest {
    @Test
    void oneUnreleasedBufferIsFoundAndTracedToItsMaker() {
        ByteBufAllocator.DEFAULT.buffer(1);

        assertThatThrownBy(LeakCheck::requireNoLeaks).hasMessageContaining("oneUnreleasedBufferIsFound");
    }
}
