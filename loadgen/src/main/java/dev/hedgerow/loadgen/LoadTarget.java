package dev.hedgerow.loadgen;

import dev.hedgerow.core.Payload;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.util.List;

/** The server that a {@link LoadGenerator} sends its jobs to. */
public sealed interface LoadTarget {
    /**
     * A dispatcher, reached over Hedgerow's own TCP protocol.
     *
     * @param payloads are given to the jobs in turn, by their numbers. If there are none, jobs carry no bytes
     */
    record Tcp(Address address, Access access, List<Payload> payloads) implements LoadTarget {
        public Tcp {
            payloads = List.copyOf(payloads);
        }

        /** Makes a target whose jobs carry no bytes. */
        public Tcp(Address address, Access access) {
            this(address, access, List.of());
        }

        @Override
        public String toString() {
            return address.toString();
        }
    }

    /**
     * Any HTTP server.
     *
     * @param access has a trust exactly if the server speaks TLS; its token is for a dispatcher's HTTP frontend
     * @param requests are sent in turn, over and over
     * @param maxInFlight the most jobs in flight. In HTTP/1.1 that is also the most connections that are open at once
     */
    record Http(Url url, Access access, List<RequestTemplate> requests, int maxInFlight) implements LoadTarget {
        public static final int DEFAULT_MAX_IN_FLIGHT = 10_000;

        public Http {
            requests = List.copyOf(requests);
            if (url.tls() == (access.trust() == null) || requests.isEmpty() || maxInFlight < 1) {
                throw new IllegalArgumentException("it takes a request, a connection, and a trust for TLS alone");
            }
        }

        /** Makes a target whose every request is a GET of the URL. */
        public Http(Url url, Access access) {
            this(
                    url,
                    access,
                    List.of(new RequestTemplate("GET", url.path(), List.of(), new byte[0])),
                    DEFAULT_MAX_IN_FLIGHT);
        }

        @Override
        public String toString() {
            return url.origin();
        }
    }
}
