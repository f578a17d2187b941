package dev.hedgerow.testing.system;

import java.nio.file.Path;
import java.util.List;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;

/** Reads the report that a browser shows. Charts and cards are found by their titles. */
record OpenReport(HeadlessBrowser browser, Path folder) {
    void open(String file) {
        browser.driver().get(folder.resolve(file).toUri().toString());
    }

    /** Returns all the text that a reader sees without unfolding anything. */
    String text() {
        return browser.driver().findElement(By.tagName("main")).getDomProperty("innerText");
    }

    String card(String title) {
        return browser.driver()
                .findElement(By.xpath("//section[h2='" + title + "']"))
                .getDomProperty("innerText")
                .replace('\t', ' ');
    }

    WebElement chart(String title) {
        return browser.driver().findElement(By.xpath("//figure[.//*[@aria-label='" + title + "']]"));
    }

    /** Returns the text in a chart's picture, and its caption. */
    String chartText(String title) {
        return chart(title).findElement(By.tagName("svg")).getDomProperty("textContent")
                + chart(title).findElement(By.tagName("figcaption")).getText();
    }

    /** Returns one attribute of each shape in a chart that a CSS selector matches. */
    List<String> attributes(String title, String selector, String attribute) {
        return chart(title).findElements(By.cssSelector(selector)).stream()
                .map(shape -> shape.getDomAttribute(attribute))
                .toList();
    }
}
