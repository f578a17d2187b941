package dev.hedgerow.lab.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.config.DurationUnit;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each tool's file holds answers after 2, 20 and 1,234 ms, and one failure. */
class FormatsTest {
    private static final String NGINX =
            "10.0.0.1 - - [03/May/2026:10:00:00 +0000] \"GET /a?b=1 HTTP/1.1\" %s 5 \"-\" \"curl (x, y; z) 1.234\"";

    static Stream<Arguments> files() {
        return Stream.of(
                file(
                        "hey",
                        "response-time,DNS+dialup,DNS,Request-write,Response-delay,Response-read,status-code,offset\n",
                        "%3$s,0.0001,0.0000,0.0000,0.0010,0.0000,%1$s,0.5000"),
                file(
                        "JMeter",
                        "timeStamp,elapsed,label,responseCode,success,Latency\n",
                        "1777800000000,%2$s,Home,200,%5$s,1"),
                file("JMeter", "", "1777800000000,%2$s,Home,200,OK,\"Group, 1-1\",text,%5$s,,512"),
                file(
                        "k6",
                        "metric_name,timestamp,metric_value,error,expected_response,method,status,url\nvus,1777800000,1.000000,,,,,\n",
                        "http_req_waiting,1777800000,1.0,,true,GET,200,http://a/\nhttp_req_duration,1777800000,%2$s.000000,,%5$s,GET,404,http://a/"),
                file(
                        "k6",
                        "{\"type\":\"Metric\",\"data\":{\"type\":\"trend\"},\"metric\":\"http_req_duration\"}\n",
                        "{\"metric\":\"vus\",\"type\":\"Point\",\"data\":{\"value\":1,\"tags\":null}}\n{\"metric\":\"http_req_duration\",\"type\":\"Point\",\"data\":{\"value\":%2$s,\"tags\":{\"status\":\"%1$s\"}}}"),
                file("vegeta", "", "1777800000000000000,%1$s,%4$s,0,5,,aGVsbG8=,,0,GET,http://a/,"),
                file(
                        "vegeta",
                        "",
                        "{\"attack\":\"\",\"seq\":0,\"code\":%1$s,\"timestamp\":\"2026-05-03T10:00:00Z\",\"latency\":%4$s,\"bytes_out\":0,\"bytes_in\":5,\"error\":\"\",\"headers\":{\"Status\":[\"500\"]}}"),
                file(
                        "Gatling",
                        "RUN\tSim\tsim\t1777800000000\t \t3.9.5\nUSER\tShop\tSTART\t1777800000000\n",
                        "REQUEST\t\thome\t1777800000000\t%7$s\t%6$s\t \nGROUP\tg\t1777800000000\t1777800009000\t9\tOK"),
                file(
                        "Gatling",
                        "",
                        "Shop\t1\tREQUEST\t\thome\t1777800000000\t1777800000001\t1777800000001\t%7$s\t%6$s\t "),
                file("nginx", "", NGINX + " %3$s"),
                file("nginx", "", NGINX + " \"-\" rt=%3$s uct=\"0.001\" urt=\"0.001, 0.001\""),
                file(
                        "nginx",
                        "2026/05/03 [notice] start\n",
                        "{\"status\":\"%1$s\",\"request_time\":\"%3$s\",\"upstream_response_time\":\"0.001\"}"),
                file("ingress-nginx", "", NGINX + " 80 %3$s [shop-80] [] 10.1.0.2:80 5 0.001 200 5f2c"),
                file(
                        "HAProxy",
                        "haproxy[1]: Proxy web started.\n",
                        "May  3 10:00:00 lb haproxy[1]: 10.0.0.1:4000 [03/May/2026:10:00:00.000] web~ app/a 0/7/1/%2$s/+9999 %1$s 5 - - ---- 1/1/1/1/0 0/0 {h} \"GET /a HTTP/1.1\""),
                file(
                        "Hedgerow's jobs.csv",
                        "job,due_ms,lateness_ms,latency_ms,outcome,class,rollout\n",
                        "1,5.000000,0.000000,%2$s.000000,%8$s,,"),
                file(
                        "Hedgerow's access log",
                        "",
                        "{\"path\":\"/a\",\"status\":%1$s,\"outcome\":\"%8$s\",\"latency_ms\":9999,\"copies\":[{\"copy\":1,\"duration_ms\":%2$s,\"outcome\":\"won\"}]}"));
    }

    /**
     * Builds a tool's file from a row template, whose arguments are the status, ms, s, ns, success, OK or KO, end time
     * and outcome.
     */
    private static Arguments file(String format, String header, String row) {
        StringBuilder text = new StringBuilder(header);
        for (long millis : new long[] {20, 1, 1234, 2}) {
            boolean ok = millis != 1;
            text.append(row.formatted(
                            ok ? 200 : 502,
                            millis,
                            BigDecimal.valueOf(millis, 3),
                            millis * 1_000_000,
                            ok,
                            ok ? "OK" : "KO",
                            1777800000000L + millis,
                            ok ? "completed" : "failed"))
                    .append('\n');
        }
        return Arguments.of(format, text.toString());
    }

    @ParameterizedTest
    @MethodSource("files")
    void aToolsFileNeedsNoOptionHoweverItWasSaved(String format, String text) throws IOException {
        List<byte[]> encodings = new ArrayList<>(List.of(
                text.getBytes(UTF_8),
                SampleTexts.gzip(text),
                ("\ufeff" + text.replace("\n", "\r\n\r\n")).getBytes(UTF_8),
                text.replace('\n', '\r').getBytes(StandardCharsets.UTF_16),
                ("Messung f\u00fcr Mai\n\n" + text).getBytes(StandardCharsets.ISO_8859_1)));
        if (text.matches("(?s)[^{\\[\t]*")) {
            encodings.add(text.replace(',', ';')
                    .replace('.', ',')
                    .toUpperCase(Locale.ROOT)
                    .getBytes(UTF_8));
            encodings.add(text.replace(',', '\t').getBytes(StandardCharsets.UTF_16LE));
        }
        for (byte[] saved : encodings) {
            ParsedLog parsed = SampleTexts.read(saved, SampleTexts.NO_OPTIONS);
            assertThat(parsed.layout().format()).isEqualTo(format);
            assertThat(SampleTexts.millis(parsed)).containsExactly(2, 20, 1234);
            assertThat(parsed.failed()).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @MethodSource("files")
    void aDamagedFileIsReadOrRefusedWithAReason(String format, String text) {
        Random random = new Random(format.hashCode());
        for (int round = 0; round < 40; round++) {
            String cut = text.substring(0, text.length() - random.nextInt(text.length() - 9) * (round % 2));
            SampleTexts.readOrCheckRefusal(SampleTexts.mutate(cut, random), SampleTexts.NO_OPTIONS);
        }
    }

    @Test
    void requestsThatTheClientGaveUpAreCountedApart() {
        ParsedLog parsed = SampleTexts.read(
                NGINX.formatted(200) + " 0.002\n" + NGINX.formatted(499) + " 9.000\n", SampleTexts.NO_OPTIONS);
        assertThat(List.of(parsed.values().count(), parsed.failed(), parsed.abandoned()))
                .containsExactly(1L, 0L, 1L);
    }

    @Test
    void twoTimesWithoutNamesAreAChoice() {
        String log = NGINX.formatted(200) + " 0.009 0.002\n" + NGINX.formatted(200) + " 0.030 0.001, 0.020\n"
                + NGINX.formatted(200) + " 0.001 -\n";
        assertThatThrownBy(() -> SampleTexts.read(log, SampleTexts.NO_OPTIONS))
                .hasMessageContaining("--column 3 (such as 0.009) or --column 4 (such as 0.002)");
        assertThat(SampleTexts.millis(SampleTexts.read(log, SampleTexts.options("4", null))))
                .containsExactly(2, 20);
    }

    @Test
    void aLogWithoutTimesGetsTheLineToUse() {
        assertThatThrownBy(() -> SampleTexts.read(NGINX.formatted(200), SampleTexts.NO_OPTIONS))
                .hasMessageContainingAll("log_format", "rt=$request_time");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', textBlock = """
            Type,Name,Request Count,Failure Count,Median~GET,/a,8,6,3~,Aggregated,8,6,3 @ summary, not samples, and 75% of its requests failed
            Running 1s test~  Thread Stats   Avg      Stdev~ Latency 1ms 2ms @ run wrk2 with --latency
            haproxy[1]: 10.0.0.1:4000 [03/May/2026:10:00:00.000] web app/a 0/0/5007 212 -- 0/0/0/0/3 0/0 @ option httplog
            Fetching~[~  {~    "latency": 1~  }~] @ JSON document among other lines
            {"latencies":{"99th":5},"duration":9000} @ vegeta encode
            {"log":"GET / 200","stream":"stdout"}~{"log":"GET / 200","stream":"stdout"} @ jq -j .log
            Summary:~  Count:\t200~Response time histogram: @ run ghz with -O csv
            a - - [03/May/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "b" 20000 @ Apache's %D is in us
            """)
    void whatHoldsNoSamplesIsRefusedWithTheWayToGetThem(String text, String advice) {
        assertThatThrownBy(() -> SampleTexts.read(text.replace('~', '\n'), SampleTexts.NO_OPTIONS))
                .hasMessageContaining(advice);
    }

    @Test
    void aGzippedFileThatIsCutOffIsRefused() throws IOException {
        byte[] cut = Arrays.copyOf(SampleTexts.gzip("1ms\n".repeat(100)), 16);
        assertThatThrownBy(() -> SampleTexts.read(cut, SampleTexts.NO_OPTIONS)).hasMessageContaining("cut off");
    }

    @Test
    void aHistogramLogNeedsItsUnitAndOneTag() {
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        HistogramLogWriter writer = new HistogramLogWriter(log);
        writer.outputLogFormatVersion();
        writer.outputLegend();
        for (String tag : List.of("read", "write", "read")) {
            Histogram interval = new Histogram(3);
            interval.recordValueWithCount(tag.equals("read") ? 500 : 900, 2);
            interval.setTag(tag);
            writer.outputIntervalHistogram(0, 1, interval);
        }
        assertThatThrownBy(() -> SampleTexts.read(log.toByteArray(), SampleTexts.options("read", null)))
                .hasMessageContaining("--unit UNIT");
        assertThatThrownBy(() -> SampleTexts.read(log.toByteArray(), SampleTexts.options(null, DurationUnit.MICRO)))
                .hasMessageContaining("its tags are read, write");
        assertThat(SampleTexts.millis(
                        SampleTexts.read(log.toByteArray(), SampleTexts.options("read", DurationUnit.MICRO))))
                .containsExactly(0.5, 0.5, 0.5, 0.5);
    }

    @Test
    void aTableOfPercentilesGivesTheFiguresThatItPrints() {
        Histogram histogram = new Histogram(3);
        LongStream.rangeClosed(1, 1000).forEach(histogram::recordValue);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        histogram.outputPercentileDistribution(new PrintStream(bytes, true, UTF_8), 1.0);
        String table = bytes.toString(UTF_8);
        assertThatThrownBy(() -> SampleTexts.read(table, SampleTexts.NO_OPTIONS))
                .hasMessageContaining("--unit UNIT");
        SortedSamples values = SampleTexts.read(table, SampleTexts.options(null, DurationUnit.MILLI))
                .values();
        assertThat(values.count()).isEqualTo(1000);
        assertThat(values.mean()).isEqualTo(500.5e6);
        assertThat(values.percentile(0.99)).isCloseTo(990e6, within(1e6));

        ParsedLog wrk2 = SampleTexts.read(
                "  Latency Distribution (HdrHistogram - Recorded Latency)\n 99.000%  990.25ms\n" + table
                        + table.replace("500.500", "1.0") + "  Non-2xx or 3xx responses: 7\n",
                SampleTexts.NO_OPTIONS);
        assertThat(wrk2.values().percentile(0.99)).isEqualTo(990.25e6);
        assertThat(wrk2.values().mean()).isEqualTo(500.5e6);
        assertThat(wrk2.notes()).anyMatch(note -> note.contains("responses: 7"));
    }

    @Test
    void aTableHoldsEachValueUpToItsCount() {
        String table = "Value\u00a0Percentile TotalCount\n1.0 0.0 1\n2.0 0.5 9\n50.0 0.95 10\n50.0 1.0 10\n";
        assertThat(SampleTexts.read(table, SampleTexts.options(null, DurationUnit.MILLI))
                        .values()
                        .percentile(0.9))
                .isEqualTo(2e6);
    }

    @Test
    void whereFirstCopiesWereCancelledOnlyTheControlGroupGivesSamples() {
        ParsedLog parsed = SampleTexts.read("""
                {"status":200,"rollout":"control","latency_ms":91,"copies":[{"duration_ms":90,"outcome":"won"}]}
                {"status":200,"rollout":"policy","latency_ms":13,"copies":[{"launch_ms":0,"wait_ms":1,"duration_ms":12,"outcome":"cancelled"},{"launch_ms":10,"wait_ms":0,"duration_ms":3,"outcome":"won"}]}
                """, SampleTexts.NO_OPTIONS);
        assertThat(SampleTexts.millis(parsed)).containsExactly(90);
        RolloutTrial trial = parsed.trial().orElseThrow();
        assertThat(trial.pairs()).containsExactly(new RolloutTrial.Pair(12e6, true, 9e6, 12e6));
        assertThat(trial.policy().orElseThrow().mean()).isEqualTo(13e6);
        assertThat(trial.control().orElseThrow().mean()).isEqualTo(91e6);
    }

    @Test
    void theAccessLogOfGrpcCallsIsReadByTheirStatusesAndWithoutItsStreams() {
        ParsedLog parsed = SampleTexts.read("""
                {"method":"POST","path":"/kv/get","status":200,"grpc_status":0,"outcome":"completed","copies":[{"duration_ms":3,"outcome":"won"}]}
                {"method":"POST","path":"/kv/get","status":200,"grpc_status":5,"outcome":"completed","copies":[{"duration_ms":4,"outcome":"won"}]}
                {"method":"POST","path":"/kv/get","status":200,"grpc_status":13,"outcome":"completed","copies":[{"duration_ms":1,"outcome":"won"}]}
                {"method":"POST","path":"/kv/watch","status":200,"grpc_status":0,"stream":true,"outcome":"completed","copies":[{"duration_ms":5000,"outcome":"won"}]}
                """, SampleTexts.NO_OPTIONS);
        assertThat(SampleTexts.millis(parsed)).containsExactly(3, 4);
        assertThat(parsed.failed()).isEqualTo(1);
        assertThat(parsed.layout().protocol()).isEqualTo(TrafficProtocol.GRPC);
        assertThat(parsed.notes()).singleElement().asString().startsWith("Streams");
    }

    @Test
    void aRestartedCopyAndItsSuccessorAreNoPair() {
        ParsedLog parsed = SampleTexts.read("""
                {"status":200,"outcome":"completed","rollout":"policy","latency_ms":28,"copies":[\
                {"copy":1,"launch_ms":0,"wait_ms":0,"duration_ms":20.1,"outcome":"cancelled"},\
                {"copy":2,"launch_ms":20,"wait_ms":0,"duration_ms":8,"outcome":"won"}]}
                """, SampleTexts.NO_OPTIONS);
        assertThat(parsed.trial().orElseThrow().pairs()).isEmpty();
        assertThat(parsed.notes()).anyMatch(note -> note.contains("the real tail is longer"));
    }
}
