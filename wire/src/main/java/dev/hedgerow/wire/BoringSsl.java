package dev.hedgerow.wire;

import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.OpenSslContextOption;
import io.netty.handler.ssl.OpenSslSessionContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.internal.PlatformDependent;
import java.lang.ref.Cleaner;
import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/**
 * Serves TLS through BoringSSL, which costs much less than the JDK's. It is used only where its library is on the class path
 * and loads.
 *
 * <p>It never dials. Netty cannot make its client accept the signatures of Ed25519 and P-521 keys, nor name a host that has
 * an underscore, and dialled connections are kept for many requests in any case.
 */
final class BoringSsl {
    // BoringSSL signs on the event loop. Longer keys take milliseconds, so they are left to the JDK and its threads.
    private static final int MAX_RSA_BITS = 2048;
    private static final int MAX_EC_BITS = 384;

    private static final long SESSION_LIFETIME_SECONDS = 2 * 60 * 60;
    /** Only clients of TLS 1.2 that take no ticket need a place in the cache. */
    private static final int MAX_CACHED_SESSIONS = 1024;

    private static final Pattern ERROR_CODE = Pattern.compile("error:\\p{XDigit}+:[^:]*:OPENSSL_internal:(\\w+)");

    private BoringSsl() {}

    /** Loads the library when a certificate first needs it, so that a process without one does not pay for that. */
    private static final class Library {
        static final boolean IS_LOADED = load();
        static final Cleaner CLEANER = Cleaner.create();

        private static boolean load() {
            Throwable failure = OpenSsl.unavailabilityCause();
            if (failure == null) {
                return "BoringSSL".equals(OpenSsl.versionString()) && BoringSslHalfClosure.isPossible();
            }
            boolean isLeftOut = failure instanceof ClassNotFoundException
                    || failure instanceof UnsupportedOperationException
                    || !PlatformDependent.normalizedOs().equals("linux");
            if (!isLeftOut) {
                System.getLogger(BoringSsl.class.getName())
                        .log(
                                System.Logger.Level.WARNING,
                                "BoringSSL did not load, so using the JDK's TLS, which takes more CPU: "
                                        + failure.getMessage());
            }
            return false;
        }
    }

    /** Whether it can serve a host that has these certificates. Under TLS 1.2 it could not choose among several for a client. */
    static boolean serves(List<CertifiedKey> keys) {
        return keys.size() == 1 && signsQuickly(keys.get(0).chain().get(0).getPublicKey()) && Library.IS_LOADED;
    }

    /**
     * Builds a server's context. Its native memory is freed once the owner is unreachable and the last of its connections has
     * closed, since nobody can tell when a program has finished with an identity.
     */
    static SslContext build(SslContextBuilder builder, Object owner) throws SSLException {
        SslContext context = builder.sslProvider(SslProvider.OPENSSL_REFCNT)
                // Its only task would be to pick the one certificate, which is not worth a change of threads.
                .option(OpenSslContextOption.USE_TASKS, false)
                .sessionTimeout(SESSION_LIFETIME_SECONDS)
                .sessionCacheSize(MAX_CACHED_SESSIONS)
                .build();
        Library.CLEANER.register(owner, () -> ReferenceCountUtil.release(context));
        // This turns tickets on. Given no keys, BoringSSL makes its own and replaces them every two days.
        ((OpenSslSessionContext) context.sessionContext()).setTicketKeys();
        return context;
    }

    /** Returns the reason in one of BoringSSL's error codes as words. Any other message is returned as it is. */
    static String inWords(String message) {
        Matcher code = ERROR_CODE.matcher(message);
        return code.find() ? code.group(1).replace('_', ' ').toLowerCase(Locale.ROOT) : message;
    }

    private static boolean signsQuickly(PublicKey key) {
        if (key instanceof RSAPublicKey rsa) {
            return rsa.getAlgorithm().equals("RSA") && rsa.getModulus().bitLength() <= MAX_RSA_BITS;
        }
        return key instanceof ECPublicKey ec && ec.getParams().getOrder().bitLength() <= MAX_EC_BITS;
    }
}
