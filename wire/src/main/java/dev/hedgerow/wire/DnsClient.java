package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.resolver.ResolvedAddressTypes;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.DnsServerAddressStream;
import io.netty.resolver.dns.DnsServerAddressStreamProvider;
import io.netty.resolver.dns.DnsServerAddressStreamProviders;
import io.netty.resolver.dns.NoopDnsCache;
import io.netty.resolver.dns.UnixResolverDnsServerAddressStreamProvider;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Asks the system's name servers through Netty's resolver, set up to act like the C library's. Each look-up gets a
 * resolver and a socket of its own, so nothing is cached and the source port is hard to guess. The queries run on an
 * event loop that starts with the first of them.
 */
final class DnsClient {
    /**
     * The most queries that one look-up may send. Netty's default is {@code options attempts}, which may be too few for
     * both address families.
     */
    private static final int MAX_QUERIES_PER_NAME = 16;

    private static final Pattern NO_DOTS = Pattern.compile("(?m)^\\s*options\\b.*\\bndots:0\\b");

    private final @Nullable Path resolvConf;
    private final Consumer<DnsNameResolverBuilder> overrides;
    private String resolvConfText = "";
    private @Nullable DnsServerAddressStreamProvider listedServers;
    private @Nullable EventLoop loop;

    /**
     * Makes a client, without reading or starting anything.
     *
     * @param resolvConf the file that lists the name servers, or null to have Netty ask the operating system for them
     * @param overrides replaces what Netty takes from the system's own file, such as the search domains
     */
    DnsClient(@Nullable Path resolvConf, Consumer<DnsNameResolverBuilder> overrides) {
        this.resolvConf = resolvConf;
        this.overrides = overrides;
    }

    static DnsClient ofSystem() {
        boolean isLinux = "Linux".equals(System.getProperty("os.name"));
        return new DnsClient(isLinux ? Path.of("/etc/resolv.conf") : null, builder -> {});
    }

    /**
     * Starts a look-up, whose result begins with the family that the JVM prefers. This reads files, so it is never
     * called on an event loop, and always on the same thread.
     */
    CompletableFuture<List<InetAddress>> query(String host) {
        DnsServerAddressStream servers;
        try {
            servers = nameServers().nameServerAddressStream(host);
        } catch (IOException | IllegalArgumentException noNameServer) {
            return CompletableFuture.failedFuture(noNameServer);
        }
        DnsNameResolverBuilder builder = new DnsNameResolverBuilder(loop())
                .nameServerProvider(name -> servers.duplicate())
                .datagramChannelFactory(NioDatagramChannel::new)
                // TCP is for answers that are too large for UDP, and for a second try when a datagram is lost.
                .socketChannelFactory(NioSocketChannel::new, /* retryOnTimeout= */ true)
                .resolvedAddressTypes(familiesOfTheJvm())
                .maxQueriesPerResolve(MAX_QUERIES_PER_NAME)
                .hostsFileEntriesResolver((name, families) -> null)
                .resolveCache(NoopDnsCache.INSTANCE);
        overrides.accept(builder);
        CompletableFuture<List<InetAddress>> answer = resolveOnce(builder, host);
        // Under ndots:0, which Docker sets, the C library tries the search domains last and Netty does not try them.
        return NO_DOTS.matcher(resolvConfText).find()
                ? answer.exceptionallyCompose(unknown -> resolveOnce(builder.ndots(Integer.MAX_VALUE), host))
                : answer;
    }

    private static CompletableFuture<List<InetAddress>> resolveOnce(DnsNameResolverBuilder builder, String host) {
        DnsNameResolver resolver = builder.build();
        Future<List<InetAddress>> query = resolver.resolveAll(host);
        CompletableFuture<List<InetAddress>> answer = new CompletableFuture<>();
        var unused = query.addListener(done -> {
            resolver.close();
            if (query.isSuccess()) {
                answer.complete(query.getNow());
            } else {
                answer.completeExceptionally(query.cause());
            }
        });
        return answer;
    }

    /**
     * Returns the current name servers, or throws if the file lists none. Left to itself, Netty would see a change only
     * after five minutes, and would send the names to Google's public servers if there were none. On systems other than
     * Linux, Netty's defaults apply.
     */
    private DnsServerAddressStreamProvider nameServers() throws IOException {
        if (resolvConf == null) {
            return DnsServerAddressStreamProviders.platformDefault();
        }
        String text = Files.readString(resolvConf, ISO_8859_1);
        // Netty logs each line that it cannot use, so an unchanged file is not parsed again.
        if (!text.equals(resolvConfText)) {
            resolvConfText = text;
            listedServers = null;
            listedServers = new UnixResolverDnsServerAddressStreamProvider(resolvConf.toFile());
        }
        if (listedServers == null) {
            throw new IOException(resolvConf + " lists no name server");
        }
        return listedServers;
    }

    private EventLoop loop() {
        if (loop == null) {
            loop = new MultiThreadIoEventLoopGroup(1, new DefaultThreadFactory("dns", true), NioIoHandler.newFactory())
                    .next();
        }
        return loop;
    }

    /**
     * Returns the address families to ask for, in the JDK's order. Netty's default would ignore IPv6 records unless an
     * interface has a routable address.
     */
    private static ResolvedAddressTypes familiesOfTheJvm() {
        if (NetUtil.isIpV4StackPreferred()) {
            return ResolvedAddressTypes.IPV4_ONLY;
        }
        return NetUtil.isIpV6AddressesPreferred()
                ? ResolvedAddressTypes.IPV6_PREFERRED
                : ResolvedAddressTypes.IPV4_PREFERRED;
    }
}
