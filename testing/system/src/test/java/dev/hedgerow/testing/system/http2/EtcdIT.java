package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.SlowSuite;
import dev.hedgerow.testing.system.servers.FixedPorts;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Puts the proxy between etcdctl and a cluster of three members, with only reads opted in, as docs/guides/grpc.md does. */
@SlowSuite
class EtcdIT {
    private static final int MEMBERS = 3;

    /** The proxy's limits on a response's wait and on a quiet stream are set to this, so that a watch outlasts them. */
    private static final Duration PROXY_TIMEOUT = Duration.ofSeconds(5);

    /** Enough reads for {@code auto} to learn from, and for its budget to save up some copies. */
    private static final int LEARNING_READS = 100;

    private static final int READS_WHILE_FROZEN = 30;

    @TempDir
    Path folder;

    private record Member(String name, int clientPort, int peerPort) {
        String clientUrl() {
            return "http://127.0.0.1:" + clientPort;
        }

        String peerUrl() {
            return "http://127.0.0.1:" + peerPort;
        }
    }

    @Test
    void aPutAWatchAndReadsWorkAndReadsGoOnWhileAMemberIsFrozen() throws Exception {
        try (Testbed testbed = new Testbed(folder)) {
            List<Member> members = new ArrayList<>();
            while (members.size() < MEMBERS) {
                members.add(new Member("m" + members.size(), FixedPorts.take(), FixedPorts.take()));
            }
            List<OutsideProcess> processes = startCluster(testbed, members);
            HedgerowProcess proxy = testbed.proxy(
                    members.stream()
                            .map(member -> Testbed.backendUrl(member.clientPort, false))
                            .toList(),
                    "--set=http.routes=[{\"path\":\"/etcdserverpb.KV/Range\",\"replicate\":true}]"
                            + " --set=http.timeout=%1$ds --set=http.idle_timeout=%1$ds"
                                    .formatted(PROXY_TIMEOUT.toSeconds()));
            String etcdctl = "etcdctl --command-timeout=30s --endpoints=" + proxy.address("http") + " ";

            assertThat(testbed.run(etcdctl + "put colour green")).isEqualTo("OK\n");
            OutsideProcess watch = testbed.start(etcdctl + "watch colour --rev=1");
            watch.awaitOutput("green");
            // etcdctl would quietly open a watch again, so the proxy's count of calls shows that this one stays open.
            double calls = proxy.meter("hedgerow_jobs_launched_total");
            eventually()
                    .during(PROXY_TIMEOUT.plusSeconds(2))
                    .until(() -> watch.process().isAlive());
            assertThat(proxy.meter("hedgerow_jobs_launched_total")).isEqualTo(calls);
            assertThat(testbed.run(etcdctl + "put colour blue")).isEqualTo("OK\n");
            watch.awaitOutput("blue");
            assertThat(watch.output()).isEqualTo("PUT\ncolour\ngreen\nPUT\ncolour\nblue\n");
            assertThat(proxy.meter("hedgerow_extra_copies_total")).isZero();
            watch.process().destroy();

            read(testbed, etcdctl, LEARNING_READS);
            double rescuedBefore = rescuedReads(proxy);
            // A frozen leader would stop the cluster itself until the next election.
            OutsideProcess follower = processes.get(indexOfAFollower(testbed, members));
            follower.signal("STOP");
            eventually().pollInSameThread().until(() -> {
                read(testbed, etcdctl, READS_WHILE_FROZEN);
                return rescuedReads(proxy) > rescuedBefore;
            });
            // etcdctl also repeats a failed read, so only the proxy knows that there was none.
            assertThat(proxy.meter("hedgerow_jobs_total{outcome=\"completed\"}"))
                    .as(proxy.err())
                    .isEqualTo(proxy.meter("hedgerow_jobs_total"));

            follower.signal("CONT");
            Testbed.awaitReadyBackends(proxy, MEMBERS);
            assertThat(testbed.run(etcdctl + "put colour red")).isEqualTo("OK\n");
        }
    }

    private static void read(Testbed testbed, String etcdctl, int times) throws Exception {
        for (int done = 0; done < times; done++) {
            assertThat(testbed.run(etcdctl + "get colour")).isEqualTo("colour\nblue\n");
        }
    }

    /** Returns how many reads were answered by a hedge, or by the retry that follows a member's silence. */
    private static double rescuedReads(HedgerowProcess proxy) throws Exception {
        return proxy.meter("hedgerow_extra_wins_total") + proxy.meter("hedgerow_retries_total");
    }

    private static List<OutsideProcess> startCluster(Testbed testbed, List<Member> members) throws IOException {
        String cluster = members.stream()
                .map(member -> member.name + "=" + member.peerUrl())
                .collect(joining(","));
        List<OutsideProcess> processes = new ArrayList<>();
        for (Member member : members) {
            processes.add(testbed.start(("etcd --name=%s --initial-cluster=%s --listen-client-urls=%3$s"
                            + " --advertise-client-urls=%3$s --listen-peer-urls=%4$s --initial-advertise-peer-urls=%4$s")
                    .formatted(member.name, cluster, member.clientUrl(), member.peerUrl())));
        }
        processes.forEach(process -> process.awaitOutput("ready to serve client requests"));
        return processes;
    }

    private static int indexOfAFollower(Testbed testbed, List<Member> members) throws Exception {
        JsonNode status = new ObjectMapper()
                .readTree(testbed.run("etcdctl endpoint status --write-out=json --endpoints="
                        + members.get(0).clientUrl()))
                .at("/0/Status");
        return status.get("leader").equals(status.at("/header/member_id")) ? 1 : 0;
    }
}
