package dev.hedgerow.dispatcher;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The front door for Hedgerow's own protocol. */
public final class TcpDoor implements Door {
    private final Address listen;
    private Loop.@Nullable Listening listening;

    public TcpDoor(Address listen) {
        this.listen = listen;
    }

    @Override
    public Address open(Dispatcher dispatcher) throws IOException {
        listening = dispatcher.loop().listen(listen, () -> new ClientSession(dispatcher));
        return listening.address();
    }

    @Override
    public void drain() {
        requireNonNull(listening).stop().run();
    }
}
