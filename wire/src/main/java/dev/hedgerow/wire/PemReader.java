package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Reads certificates and keys from PEM files. Netty's own reader knows only PKCS #8 keys, which is not what many
 * issuers write.
 */
final class PemReader {
    private static final int MAX_BYTES = 4 << 20;
    private static final Pattern BLOCK = Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----([^-]*+)");
    private static final int SEQUENCE = 0x30;
    private static final int OCTET_STRING = 0x04;
    private static final byte[] VERSION_ZERO = {2, 1, 0};

    private PemReader() {}

    /** Reads every certificate in the file, in order. It throws if there is none. */
    static List<X509Certificate> certificates(Path file) throws IOException {
        List<X509Certificate> certificates = new ArrayList<>();
        for (MatchResult block : blocks(file, "CERTIFICATE")) {
            try {
                certificates.add((X509Certificate) CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(bytes(block))));
            } catch (CertificateException | IllegalArgumentException e) {
                throw new IOException(file + " holds a damaged certificate", e);
            }
        }
        return certificates;
    }

    /** Reads the first private key in the file, and checks that it belongs to the public key {@code certified}. */
    static PrivateKey key(Path file, PublicKey certified) throws IOException {
        MatchResult block = blocks(file, "PRIVATE KEY").get(0);
        if (block.group(1).startsWith("ENCRYPTED") || block.group(2).contains("Proc")) {
            throw new IOException(file + " is encrypted; decrypt it with: openssl pkey -in FILE");
        }
        String mismatch = file + " is not the key of the first certificate";
        try {
            byte[] encoded = block.group(1).equals("PRIVATE KEY") ? bytes(block) : asPkcs8(bytes(block), certified);
            PrivateKey key =
                    KeyFactory.getInstance(certified.getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(encoded));
            if (!isKeyPair(key, certified)) {
                throw new IOException(mismatch);
            }
            return key;
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IOException(mismatch + ", or is damaged", e);
        }
    }

    /** Returns the blocks whose label ends with {@code kind}. Group 1 of each is the label, and group 2 the body. */
    private static List<MatchResult> blocks(Path file, String kind) throws IOException {
        List<MatchResult> blocks = BLOCK.matcher(read(file))
                .results()
                .filter(block -> block.group(1).endsWith(kind))
                .toList();
        if (blocks.isEmpty()) {
            throw new IOException(file + " has no line -----BEGIN " + kind + "-----; give a PEM file");
        }
        return blocks;
    }

    private static String read(Path file) throws IOException {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            String reason = e instanceof NoSuchFileException
                    ? "no such file"
                    : e instanceof AccessDeniedException ? "permission denied" : e.getMessage();
            throw new IOException("cannot read " + file + ": " + reason, e);
        }
        if (bytes.length > MAX_BYTES) {
            throw new IOException(file + " is over the limit of " + (MAX_BYTES >> 20) + " MiB");
        }
        // PEM is ASCII, so without its zero bytes UTF-16 reads like the rest.
        return new String(bytes, ISO_8859_1).replace("\0", "");
    }

    private static byte[] bytes(MatchResult block) {
        return Base64.getMimeDecoder().decode(block.group(2));
    }

    /** Returns whether the public key verifies what the private key signs. */
    private static boolean isKeyPair(PrivateKey key, PublicKey certified) throws GeneralSecurityException {
        Signature signature = Signature.getInstance(
                switch (key.getAlgorithm()) {
                    case "RSA" -> "SHA256withRSA";
                    case "EC" -> "SHA256withECDSA";
                    default -> key.getAlgorithm();
                });
        signature.initSign(key);
        signature.update(certified.getEncoded());
        byte[] signed = signature.sign();
        signature.initVerify(certified);
        signature.update(certified.getEncoded());
        return signature.verify(signed);
    }

    /**
     * Wraps a bare RSA or EC key as PKCS #8, which puts an algorithm identifier in front of it. That identifier is
     * copied from the start of the public key's encoding.
     */
    private static byte[] asPkcs8(byte[] bareKey, PublicKey certified) {
        byte[] info = certified.getEncoded();
        int start = 2 + (info[1] < 0 ? info[1] & 0x7f : 0);
        byte[] algorithm = Arrays.copyOfRange(info, start, start + 2 + info[start + 1]);
        return der(SEQUENCE, VERSION_ZERO, algorithm, der(OCTET_STRING, bareKey));
    }

    /** Encodes one DER element, whose content is the parts joined. */
    private static byte[] der(int tag, byte[]... parts) {
        int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(tag);
        if (length > 0xff) {
            out.write(0x82);
            out.write(length >> 8);
        } else if (length > 0x7f) {
            out.write(0x81);
        }
        out.write(length);
        Arrays.stream(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
