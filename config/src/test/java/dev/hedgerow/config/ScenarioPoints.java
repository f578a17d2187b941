package dev.hedgerow.config;

import dev.hedgerow.common.BadInputException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Reads the points of a scenario for the tests, without the lab. */
final class ScenarioPoints {
    private ScenarioPoints() {}

    /** Reads every point as {@code simulate} would, but refuses a setting that has no effect at any one of them. */
    static List<Scenario> read(ScenarioSource source) {
        ScenarioDocument document = new ScenarioDocument(source);
        ScenarioReader reader = new ScenarioReader(Path.of(source.folder()), SampleLoader.NONE);
        Consumer<BadInputException> refuse = ScenarioReader.REFUSE_NO_EFFECT;
        return IntStream.range(0, document.pointCount())
                .mapToObj(index -> reader.read(document.point(index, refuse).root(), ScenarioUse.SIMULATE, refuse))
                .toList();
    }
}
