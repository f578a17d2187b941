package dev.hedgerow.testing.system;

import dev.hedgerow.testing.OutsidePrograms;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** Drives the installed Chromium without a window. It names the browser and its driver, so Selenium downloads neither. */
final class HeadlessBrowser implements AutoCloseable {
    private final ChromeDriver driver;

    /** Starts a browser that saves the files that it downloads in the folder. */
    HeadlessBrowser(Path downloads) {
        ChromeOptions options = new ChromeOptions()
                .setBinary(OutsidePrograms.require("chromium").toFile())
                .addArguments(
                        "--headless",
                        "--window-size=1200,900",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync")
                .setExperimentalOption("prefs", Map.of("download.default_directory", downloads.toString()));
        // Chromium does not start as root with its sandbox on.
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "ALL"));
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(
                                OutsidePrograms.require("chromedriver").toFile())
                        .build(),
                options);
    }

    ChromeDriver driver() {
        return driver;
    }

    /** Returns an element's visible text on one line. It is read in one script, since a page may change at any time. */
    String text(String selector) {
        String script = "const node = document.querySelector(arguments[0]); return node.hidden ? '' : node.innerText";
        return String.valueOf(driver.executeScript(script, selector)).replaceAll("\\s+", " ");
    }

    /**
     * Returns the console's warnings and errors since the last call. They include requests that a page's policy
     * blocked.
     */
    List<String> consoleErrors() {
        return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
                .filter(entry -> entry.getLevel().intValue() >= Level.WARNING.intValue())
                .map(LogEntry::getMessage)
                .toList();
    }

    @Override
    public void close() {
        driver.quit();
    }
}
