package dev.hedgerow.wire;

import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;

/** A certificate with the rest of its chain, its private key, and the host names that it stands for. */
record CertifiedKey(List<X509Certificate> chain, PrivateKey key, List<String> hostNames) {}
