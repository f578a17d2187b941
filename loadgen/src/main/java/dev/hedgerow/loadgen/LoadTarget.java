package dev.hedgerow.loadgen;

import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.util.List;

/** What a {@link LoadGenerator} drives. */
public sealed interface LoadTarget {
    /** A dispatcher's own protocol. */
    record Tcp(Address address, Access access) implements LoadTarget {
        @Override
        public String toString() {
            return address.toString();
        }
    }

    /**
     * Any HTTP/1.1 server.
     *
     * @param access has a trust exactly if the server speaks TLS; its token is for a dispatcher's HTTP door
     * @param requests sent in turn, over and over
     * @param connections the most that are open at once, and so the most jobs in flight
     */
    record Http(Url url, Access access, List<RequestTemplate> requests, int connections) implements LoadTarget {
        public static final int DEFAULT_CONNECTIONS = 10_000;

        public Http {
            requests = List.copyOf(requests);
            if (url.tls() == (access.trust() == null) || requests.isEmpty() || connections < 1) {
                throw new IllegalArgumentException("it takes a request, a connection, and a trust for https alone");
            }
        }

        /** Plain GET requests. */
        public Http(Url url, Access access) {
            this(
                    url,
                    access,
                    List.of(new RequestTemplate("GET", url.path(), List.of(), new byte[0])),
                    DEFAULT_CONNECTIONS);
        }

        @Override
        public String toString() {
            return url.origin();
        }
    }
}
