package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.hedgerow.core.annotation.Internal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.util.HexFormat;
import java.util.List;

/**
 * Makes a self-signed certificate for 127.0.0.1 in memory, so that a process can speak TLS with itself. The JDK has no API
 * for that, and the libraries that do are larger than the rest of Hedgerow, so this writes the few fields of RFC 5280 in DER.
 */
@Internal
public final class LoopbackCertificate {
    private static final int BIT_STRING = 0x03;
    private static final int OCTET_STRING = 0x04;
    private static final int UTF8_STRING = 0x0c;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final int SEQUENCE = 0x30;
    private static final int SET = 0x31;
    private static final int EXTENSIONS = 0xa3;

    private static final byte[] VERSION_3 = hex("a003020102");
    private static final byte[] SERIAL_NUMBER_1 = hex("020101");
    private static final byte[] ECDSA_WITH_SHA256 = hex("300a06082a8648ce3d040302");
    private static final byte[] COMMON_NAME = hex("0603550403");
    private static final byte[] ALTERNATIVE_NAMES = hex("0603551d11");
    private static final byte[] LOOPBACK_ADDRESS = hex("87047f000001");

    private LoopbackCertificate() {}

    /** Returns the access with a new certificate as its identity, and as all that it trusts. This blocks. */
    public static Access addTo(Access access) throws IOException {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair keys = generator.generateKeyPair();
            List<X509Certificate> chain = List.of(selfSigned(keys));
            return access.withIdentity(new Tls.Identity(List.of(new CertifiedKey(chain, keys.getPrivate(), List.of()))))
                    .withTrust(new Tls.Trust(chain));
        } catch (GeneralSecurityException e) {
            throw new IOException("cannot make a certificate: " + e.getMessage(), e);
        }
    }

    private static X509Certificate selfSigned(KeyPair keys) throws GeneralSecurityException {
        byte[] name = der(SEQUENCE, der(SET, der(SEQUENCE, COMMON_NAME, der(UTF8_STRING, ascii("loopback")))));
        byte[] always =
                der(SEQUENCE, der(UTC_TIME, ascii("700101000000Z")), der(GENERALIZED_TIME, ascii("99991231235959Z")));
        byte[] address = der(SEQUENCE, ALTERNATIVE_NAMES, der(OCTET_STRING, der(SEQUENCE, LOOPBACK_ADDRESS)));
        byte[] signed = der(
                SEQUENCE,
                VERSION_3,
                SERIAL_NUMBER_1,
                ECDSA_WITH_SHA256,
                name,
                always,
                name,
                keys.getPublic().getEncoded(),
                der(EXTENSIONS, der(SEQUENCE, address)));
        Signature signature = Signature.getInstance("SHA256withECDSA");
        signature.initSign(keys.getPrivate());
        signature.update(signed);
        byte[] noUnusedBits = {0};
        byte[] certificate = der(SEQUENCE, signed, ECDSA_WITH_SHA256, der(BIT_STRING, noUnusedBits, signature.sign()));
        return (X509Certificate)
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(certificate));
    }

    /** Returns a value with this tag that consists of the parts, which together have less than 64 KiB. */
    private static byte[] der(int tag, byte[]... parts) {
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            content.writeBytes(part);
        }
        int length = content.size();
        ByteArrayOutputStream value = new ByteArrayOutputStream();
        value.write(tag);
        if (length > 0xff) {
            value.write(0x82);
            value.write(length >> 8);
        } else if (length > 0x7f) {
            value.write(0x81);
        }
        value.write(length);
        value.writeBytes(content.toByteArray());
        return value.toByteArray();
    }

    private static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }
}
