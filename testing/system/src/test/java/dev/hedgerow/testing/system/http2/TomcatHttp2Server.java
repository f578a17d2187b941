package dev.hedgerow.testing.system.http2;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.Wrapper;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.startup.Tomcat;
import org.apache.coyote.http2.Http2Protocol;

/** Answers every request late, for {@link ResetGuardsIT}, with the HTTP/2 defaults of an embedded Tomcat. */
public final class TomcatHttp2Server extends HttpServlet {
    private static final ScheduledExecutorService TIMER = Executors.newSingleThreadScheduledExecutor();

    public static void main(String[] args) throws LifecycleException {
        Tomcat tomcat = new Tomcat();
        tomcat.setPort(0);
        Connector connector = tomcat.getConnector();
        connector.setProperty("address", "127.0.0.1");
        connector.addUpgradeProtocol(new Http2Protocol());
        Wrapper servlet = Tomcat.addServlet(tomcat.addContext("", null), "application", new TomcatHttp2Server());
        servlet.setAsyncSupported(true);
        servlet.addMapping("/*");
        tomcat.start();
        System.out.println("listening on port " + connector.getLocalPort());
        tomcat.getServer().await();
    }

    @Override
    protected void service(HttpServletRequest request, HttpServletResponse response) {
        AsyncContext stalled = request.startAsync();
        var unused = TIMER.schedule(stalled::complete, ResetGuardsIT.STALL_MILLIS, MILLISECONDS);
    }
}
