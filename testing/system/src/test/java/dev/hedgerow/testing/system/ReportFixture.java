package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Gives a class of tests one browser to open reports in, and fails any test that leaves an error in its console. */
abstract class ReportFixture {
    @TempDir
    static Path folder;

    static HeadlessBrowser browser;
    static OpenReport page;
    final ProcessFixture processes = new ProcessFixture(folder);

    @BeforeAll
    static void startBrowser() {
        browser = new HeadlessBrowser(folder);
        page = new OpenReport(browser, folder);
    }

    @AfterAll
    static void closeBrowser() {
        if (browser != null) {
            browser.close();
        }
    }

    @AfterEach
    void theConsoleIsClean() {
        processes.close();
        browser.driver().executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
        assertThat(browser.consoleErrors()).isEmpty();
    }
}
