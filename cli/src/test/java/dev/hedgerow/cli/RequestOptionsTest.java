package dev.hedgerow.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** The flags for HTTP/2 and gRPC, with the URLs and other flags that they do and do not fit. */
class RequestOptionsTest {
    @TempDir
    private Path folder;

    @BeforeEach
    void writeFiles() throws IOException {
        Files.write(folder.resolve("empty"), new byte[0]);
        Files.writeString(folder.resolve("methods"), "/p.S/Get\nh2c://a/p.S/List\n");
        Files.writeString(folder.resolve("gets"), "/p.S/Get\nGET /p.S/Get\n");
    }

    @Test
    void aFileMayListTheMethods() {
        LoadTarget.Http target = target("h2c://a", "--grpc-message DIR/empty --requests DIR/methods --streams 7");

        assertThat(target.requests()).hasSize(2);
        assertThat(target.maxInFlight()).isEqualTo(7);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            http://a/p.S/M | --grpc-message DIR/empty                     | write the target with h2c://
            http://a       | --streams 5                                  | --streams needs HTTP/2
            h2c://a        | --connections 5                              | limit them with --streams
            h2c://a        | --streams 0                                  | --streams
            h2c://a        | --grpc-message DIR/empty                     | /package.Service/Method
            h2c://a/p.S/M  | --grpc-message DIR/empty --body x            | leave out --method, --body
            h2c://a/p.S/M  | --grpc-message DIR/absent                    | --grpc-message: DIR/absent
            h2c://a        | --grpc-message DIR/empty --requests DIR/gets | line 2: a gRPC call is a POST
            """)
    void aMistakeIsRefusedWithItsFix(String url, String flags, String fix) {
        assertThatThrownBy(() -> target(url, flags))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(fix.replace("DIR", folder.toString()));
    }

    private LoadTarget.Http target(String url, String flags) {
        return CommandLine.populateCommand(
                        new RequestOptions(),
                        flags.replace("DIR", folder.toString()).split(" ", -1))
                .target(Url.parse(url), Access.OPEN);
    }
}
