package dev.hedgerow.testing.interop;

import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.ServerCredentials;
import io.grpc.ServerInterceptors;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.services.MetricRecorder;
import io.grpc.testing.integration.AbstractInteropTest;
import io.grpc.testing.integration.TestServiceImpl;
import io.grpc.xds.orca.OrcaMetricReportingServerInterceptor;
import io.grpc.xds.orca.OrcaServiceImpl;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Serves the suite's test service until standard input closes. The suite's own launcher is not used, because it listens
 * on every interface and its certificate names a host of Google's.
 */
public final class InteropServer {
    private InteropServer() {}

    /**
     * The arguments are the number of ports, and for TLS a certificate and its key. The ports share one service, since
     * {@code orca_oob} sets a load report with one call and reads it with another.
     */
    public static void main(String[] args) throws IOException {
        ServerCredentials credentials = args.length > 1
                ? TlsServerCredentials.create(new File(args[1]), new File(args[2]))
                : InsecureServerCredentials.create();
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        MetricRecorder load = MetricRecorder.newInstance();
        TestServiceImpl service = new TestServiceImpl(timer, load);
        for (int left = Integer.parseInt(args[0]); left > 0; left--) {
            Server server = NettyServerBuilder.forAddress(
                            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), credentials)
                    .maxInboundMessageSize(AbstractInteropTest.MAX_MESSAGE_SIZE)
                    .addService(ServerInterceptors.intercept(service, TestServiceImpl.interceptors()))
                    .addService(OrcaServiceImpl.createService(timer, load, 1, TimeUnit.SECONDS))
                    .intercept(OrcaMetricReportingServerInterceptor.create(load))
                    .build()
                    .start();
            System.out.println("listening on port " + server.getPort());
        }
        System.in.transferTo(OutputStream.nullOutputStream());
        System.exit(0);
    }
}
