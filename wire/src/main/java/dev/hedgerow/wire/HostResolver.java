package dev.hedgerow.wire;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.annotation.Internal;
import io.netty.resolver.HostsFileEntriesProvider;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Finds the addresses of host names, first in the hosts file and then through a {@link DnsClient}. Any thread may ask,
 * and none is blocked.
 *
 * <p>An answer or a failure is reused for a second whatever its TTL, so that a burst of connections costs one query and
 * a changed record is soon seen. After that the hosts file is read again, on a thread that is not an event loop. Netty
 * would read it only once.
 */
@Internal
public final class HostResolver {
    private static final HostResolver SYSTEM = ofSystem(Duration.ofSeconds(1));

    private final @Nullable File hostsFile;
    private final @Nullable DnsClient dns;
    private final Duration reuseFor;
    private final Map<String, CompletableFuture<List<InetAddress>>> recentLookUps = new ConcurrentHashMap<>();
    private final ScheduledExecutorService fileThread =
            Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("resolver", true));

    /**
     * Makes a resolver. Its thread starts with the first look-up.
     *
     * @param hostsFile the file to read, or null for the operating system's
     * @param dns what to ask about names that the file lacks, or null if those are unknown
     */
    HostResolver(@Nullable File hostsFile, @Nullable DnsClient dns, Duration reuseFor) {
        this.hostsFile = hostsFile;
        this.dns = dns;
        this.reuseFor = reuseFor;
    }

    /** Returns the resolver that the whole process shares. */
    public static HostResolver system() {
        return SYSTEM;
    }

    /**
     * Looks up a name. The result holds at least one address, and starts with the family that the JVM prefers. It may
     * complete on one of the resolver's threads, so what follows it must not block. Every failure is an {@link
     * UnknownHostException} that says "unknown host NAME".
     */
    public CompletionStage<List<InetAddress>> resolve(String host) {
        return recentLookUps.computeIfAbsent(host, this::startLookUp);
    }

    /**
     * Makes the process's resolver. As in the JDK, {@code jdk.net.hosts.file} names a file that replaces every other
     * source.
     */
    private static HostResolver ofSystem(Duration reuseFor) {
        String onlySource = System.getProperty("jdk.net.hosts.file");
        return onlySource == null
                ? new HostResolver(null, DnsClient.ofSystem(), reuseFor)
                : new HostResolver(new File(onlySource), null, reuseFor);
    }

    private CompletableFuture<List<InetAddress>> startLookUp(String host) {
        CompletableFuture<List<InetAddress>> result = new CompletableFuture<>();
        var unused = CompletableFuture.completedFuture(host)
                .thenComposeAsync(this::lookUp, fileThread)
                .whenComplete((addresses, error) -> {
                    Runnable forget = () -> recentLookUps.remove(host);
                    var unusedTimer = fileThread.schedule(forget, reuseFor.toNanos(), NANOSECONDS);
                    if (error == null && !addresses.isEmpty()) {
                        result.complete(addresses);
                    } else {
                        result.completeExceptionally(Address.unknownHost(host).initCause(error));
                    }
                });
        return result;
    }

    private CompletableFuture<List<InetAddress>> lookUp(String host) {
        List<InetAddress> listed = readHostsFile(host.toLowerCase(Locale.ENGLISH));
        return listed.isEmpty() && dns != null ? dns.query(host) : CompletableFuture.completedFuture(listed);
    }

    /** Returns the name's addresses of the preferred family, or else those of the other. */
    private List<InetAddress> readHostsFile(String lowerCaseHost) {
        HostsFileEntriesProvider entries;
        try {
            HostsFileEntriesProvider.Parser parser = HostsFileEntriesProvider.parser();
            entries = hostsFile == null ? parser.parse() : parser.parse(hostsFile);
        } catch (IOException unreadable) {
            // The C library, too, goes on to DNS without a word.
            return List.of();
        }
        List<InetAddress> ipv4 = entries.ipv4Entries().getOrDefault(lowerCaseHost, List.of());
        List<InetAddress> ipv6 = entries.ipv6Entries().getOrDefault(lowerCaseHost, List.of());
        if (NetUtil.isIpV4StackPreferred() || ipv6.isEmpty()) {
            return ipv4;
        }
        return NetUtil.isIpV6AddressesPreferred() || ipv4.isEmpty() ? ipv6 : ipv4;
    }
}
