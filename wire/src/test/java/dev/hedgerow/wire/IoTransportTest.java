package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IoTransportTest {
    @ParameterizedTest
    @CsvSource({
        ", '', EPOLL, ^$",
        "epoll, '', EPOLL, ^$",
        "io_uring, '', IO_URING, ^$",
        "io_uring, IO_URING, EPOLL, so using epoll: refused$",
        "io_uring, IO_URING EPOLL, NIO, refused.*so using NIO",
        "uring, '', EPOLL, must be epoll or io_uring",
        ", EPOLL, NIO, ^epoll is not available"
    })
    void eachStepDownIsExplained(String asked, String refused, IoTransport expected, String warning) {
        List<String> warnings = new ArrayList<>();

        IoTransport chosen =
                IoTransport.choose(asked, each -> refused.contains(each.name()) ? "refused" : null, warnings::add);

        assertThat(chosen).isEqualTo(expected);
        assertThat(String.join("; ", warnings)).containsPattern(warning);
    }
}
