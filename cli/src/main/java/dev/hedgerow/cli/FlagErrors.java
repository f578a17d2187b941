package dev.hedgerow.cli;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Setting;
import dev.hedgerow.wire.Address;
import java.io.IOException;

/** Turns the errors of other modules, which know no flags, into bad input that names the flag at fault. */
final class FlagErrors {
    /** Reads what a flag gives, and throws {@link IOException} or {@link IllegalArgumentException} if that is unusable. */
    interface ValueReader<T> {
        T read() throws IOException;
    }

    /** Opens a port on an address, and returns whatever listens there. */
    interface PortBinder<T> {
        T bind(Address address) throws IOException;
    }

    private FlagErrors() {}

    /** Returns what the reader reads. If it fails, the error starts with the flag and has no control characters. */
    static <T> T naming(String flag, ValueReader<T> reader) {
        try {
            return reader.read();
        } catch (IOException | IllegalArgumentException e) {
            throw new BadInputException((flag + ": " + e.getMessage()).replaceAll("\\p{Cc}", " "));
        }
    }

    /** Parses the flag's text as an address, and opens a port there. If either fails, the error names the flag. */
    static <T> T bind(String flag, String text, PortBinder<T> binder) {
        Address address = Setting.ofFlag(flag, text).address();
        try {
            return binder.bind(address);
        } catch (IOException e) {
            throw cannotListen(flag, address, e);
        }
    }

    /** Returns the error for a port that could not be opened, with advice if it is in use. */
    static BadInputException cannotListen(String flag, Address address, Exception cause) {
        String reason = String.valueOf(cause.getMessage());
        return new BadInputException(flag + ": cannot listen on " + address + ": "
                + (reason.contains("in use")
                        ? "port " + address.port()
                                + " is in use; stop what holds it, or pick another (0 picks a free one)"
                        : reason));
    }
}
