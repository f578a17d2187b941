package dev.hedgerow.testing.interop;

import io.grpc.testing.integration.TestCases;
import io.grpc.testing.integration.TestServiceClient;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Runs the suite's cases against one loopback port, all in one JVM. It prints {@code passed CASE} or
 * {@code failed CASE} for each, and exits with 1 if any failed.
 */
public final class InteropClient {
    /**
     * The cases that run. They are listed one by one, so that a new release of the suite cannot add one that calls
     * another host. docs/internals/validation.md says why each of the others is left out.
     */
    private static final Set<TestCases> CASES = EnumSet.of(
            TestCases.EMPTY_UNARY,
            TestCases.LARGE_UNARY,
            TestCases.CLIENT_COMPRESSED_UNARY_NOPROBE,
            TestCases.SERVER_COMPRESSED_UNARY,
            TestCases.CLIENT_STREAMING,
            TestCases.CLIENT_COMPRESSED_STREAMING_NOPROBE,
            TestCases.SERVER_STREAMING,
            TestCases.SERVER_COMPRESSED_STREAMING,
            TestCases.PING_PONG,
            TestCases.EMPTY_STREAM,
            TestCases.CUSTOM_METADATA,
            TestCases.STATUS_CODE_AND_MESSAGE,
            TestCases.SPECIAL_STATUS_MESSAGE,
            TestCases.UNIMPLEMENTED_METHOD,
            TestCases.UNIMPLEMENTED_SERVICE,
            TestCases.CANCEL_AFTER_BEGIN,
            TestCases.CANCEL_AFTER_FIRST_RESPONSE,
            TestCases.TIMEOUT_ON_SLEEPING_SERVER,
            TestCases.VERY_LARGE_REQUEST,
            TestCases.PICK_FIRST_UNARY,
            TestCases.RPC_SOAK,
            TestCases.CHANNEL_SOAK,
            TestCases.ORCA_PER_RPC,
            TestCases.ORCA_OOB);

    /** The soak cases fail a call that takes over a second, which on a busy machine would test its speed. */
    private static final List<String> SOAK_FLAGS =
            List.of("--soak_per_iteration_max_acceptable_latency_ms=30000", "--soak_overall_timeout_seconds=60");

    private static final String ORCA_FLAG =
            "--service_config_json={\"loadBalancingConfig\": [{\"test_backend_metrics_load_balancer\": {}}]}";

    private InteropClient() {}

    /**
     * The arguments are the port, and {@code true} for TLS. The certificate must then name {@code localhost}, and be in
     * the JVM's trust store.
     */
    public static void main(String[] args) {
        boolean allPassed = true;
        for (TestCases testCase : CASES) {
            allPassed &= passes(testCase, Integer.parseInt(args[0]), Boolean.parseBoolean(args[1]));
        }
        System.exit(allPassed ? 0 : 1);
    }

    private static boolean passes(TestCases testCase, int port, boolean tls) {
        String name = testCase.name().toLowerCase(Locale.ROOT);
        List<String> flags = new ArrayList<>(List.of(
                "--server_host=127.0.0.1",
                "--server_host_override=localhost",
                "--server_port=" + port,
                "--use_tls=" + tls,
                "--test_case=" + name));
        flags.addAll(SOAK_FLAGS);
        if (name.startsWith("orca_")) {
            flags.add(ORCA_FLAG);
        }
        try {
            TestServiceClient.main(flags.toArray(String[]::new));
            System.out.println("passed " + name);
            return true;
        } catch (Exception | AssertionError failure) {
            System.out.println("failed " + name);
            failure.printStackTrace(System.out);
            return false;
        }
    }
}
