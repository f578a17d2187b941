package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.GrpcStatus;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GrpcScenarioTest {
    private static final String BACKENDS = "workers: [{urls: [h2c://a:9000, h2c://b:9000]}]\n";

    @Test
    void aRouteAddsFailingStatusesByNameOrCode() {
        HttpSettings http = read(BACKENDS + "http: {routes: [{path: /a.B, fails_on: {grpc_status: [internal, 10]}}]}");
        assertThat(http.routes().get(0).winRules().failsOn().grpcStatuses())
                .containsExactlyInAnyOrder(
                        GrpcStatus.UNAVAILABLE, GrpcStatus.RESOURCE_EXHAUSTED, GrpcStatus.INTERNAL, GrpcStatus.ABORTED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {}                              |
            {timeout: 2s}                   | 2
            {timeout: 2s, grpc_timeout: 9s} | 9
            """)
    void aCallWithoutADeadlineIsTimedOnlyIfTheScenarioAsks(String http, Long seconds) {
        assertThat(read(BACKENDS + "http: " + http).grpc().timeoutNanos())
                .isEqualTo(seconds == null ? Nanos.NEVER : seconds * Nanos.PER_SECOND);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            grpc                         | ''
            /grpc.health.v1.Health/Check | ''
            {grpc: shop.Cart}            | shop.Cart
            /grpc                        |
            """)
    void healthMayAskAboutTheServerOrOneService(String health, String service) {
        HttpSettings http = read(BACKENDS + "http: {health: " + health + "}");
        assertThat(http.grpc().healthService()).isEqualTo(service);
        assertThat(http.health()).isEqualTo(service == null ? health : GrpcSettings.HEALTH_METHOD);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {routes: [{path: /a, fails_on: {grpc_status: [INTERNL]}}]}     | INTERNAL
            {routes: [{path: /a, fails_on: {grpc_status: [17]}}]}          | not a gRPC status
            {routes: [{path: /a, fails_on: {grpc_status: [0]}}]}           | no call could succeed
            {routes: [{path: /a, fails_on: {grpc_status: [UNAVAILABLE]}}]} | always fail
            {routes: [{path: /a, fails_on: {grpc: [INTERNAL]}}]}           | grpc_status
            {routes: [{path: /a, fails_on: [INTERNAL]}]}                   | keys with values
            {health: {service: a}}                                         | grpc
            {health: {grpc: a b}}                                          | such as shop.Cart
            {health: grcp}                                                 | or grpc
            {max_grpc_timeout: 0s}                                         | above 0
            """)
    void aMistakeIsRefusedWithItsFix(String http, String fix) {
        assertThatThrownBy(() -> read(BACKENDS + "http: " + http))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(fix);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {addresses: [7001]}               | {grpc_timeout: 1s}                                  | this is for backends
            {addresses: [7001]}               | {routes: [{path: /a, fails_on: {grpc_status: 13}}]} | this is for backends
            {urls: [h2c://a, 'http://b:81']} | {health: grpc}                                      | http://b:81
            """)
    void aKeyThatTheWorkersCannotServeIsRefused(String workers, String http, String fix) {
        assertThatThrownBy(() -> read("{workers: [" + workers + "], http: " + http + "}"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(fix);
    }

    private static HttpSettings read(String text) {
        return new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("test", text, "folder", List.of()), SampleLoader.NONE)
                .http();
    }
}
