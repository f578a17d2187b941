package dev.hedgerow.wire;

import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/**
 * Checks a server's certificate as the JDK does, and matches the host's name itself on every engine that does not ask the
 * JDK to. The JDK refuses any name with an underscore, and containers often have one.
 */
final class TlsNameVerifier extends X509ExtendedTrustManager {
    /** The tag of a host name among a certificate's alternative names. */
    private static final Integer DNS_NAME = 2;

    private final X509ExtendedTrustManager jdk;

    TlsNameVerifier(X509ExtendedTrustManager jdk) {
        this.jdk = jdk;
    }

    /** Whether a certificate's name stands for the host. A wildcard replaces one whole label, before at least two more. */
    static boolean matches(String name, String host) {
        int dot = host.indexOf('.');
        return name.equalsIgnoreCase(host)
                || (dot > 0 && host.lastIndexOf('.') > dot && name.equalsIgnoreCase("*" + host.substring(dot)));
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        jdk.checkServerTrusted(chain, authType, engine);
        String host = engine.getPeerHost();
        if (!Tls.Trust.JDK_NAME_CHECK.equals(engine.getSSLParameters().getEndpointIdentificationAlgorithm())
                && hostNames(chain[0]).stream().noneMatch(name -> matches(name, host))) {
            throw new CertificateException("its certificate does not name " + host);
        }
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return jdk.getAcceptedIssuers();
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        throw unsupported();
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw unsupported();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        throw unsupported();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        throw unsupported();
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw unsupported();
    }

    private static CertificateException unsupported() {
        return new CertificateException("only a server's certificate on an engine can be checked");
    }

    /** Returns the certificate's host names. As in the JDK, its last common name counts only if it lists no others. */
    static List<String> hostNames(X509Certificate certificate) throws CertificateException {
        List<String> names = new ArrayList<>();
        Collection<List<?>> alternatives = certificate.getSubjectAlternativeNames();
        if (alternatives != null) {
            alternatives.stream()
                    .filter(name -> DNS_NAME.equals(name.get(0)))
                    .forEach(name -> names.add(String.valueOf(name.get(1))));
        }
        return names.isEmpty() ? lastCommonName(certificate) : names;
    }

    private static List<String> lastCommonName(X509Certificate certificate) throws CertificateException {
        try {
            return new LdapName(certificate.getSubjectX500Principal().getName())
                    .getRdns().stream()
                            .filter(part -> part.getType().equalsIgnoreCase("CN"))
                            .map(Rdn::getValue)
                            .map(String::valueOf)
                            .reduce((earlier, later) -> later)
                            .stream()
                            .toList();
        } catch (InvalidNameException e) {
            throw new CertificateException("its certificate's subject cannot be read", e);
        }
    }
}
