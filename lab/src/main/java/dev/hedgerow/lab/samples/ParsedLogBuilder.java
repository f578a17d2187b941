package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the rows of any format into a {@link ParsedLog}: filters them, sets failures aside, and reads the numbers. */
final class ParsedLogBuilder {
    private static final int ENDPOINTS_NAMED = 10;

    private final FileLayout layout;
    private final SampleFileOptions options;
    private final @Nullable Pattern filter;
    private final List<String> notes = new ArrayList<>();
    private final Set<String> filteredOut = new LinkedHashSet<>();

    /** A row far down may be the first to show the decimal mark, so until then the file is read both ways. */
    private final List<Way> ways;

    private @Nullable IllegalArgumentException unsettledComma;
    private boolean hasUnmarked;
    private long failed;
    private long abandoned;
    private long skipped;
    private long firstSkippedLine;

    ParsedLogBuilder(FileLayout layout, SampleFileOptions options) {
        this.layout = layout.settled(options);
        this.options = options;
        filter = options.filter() == null ? null : RequestTarget.filter(options.filter());
        Character mark = options.decimalMark();
        ways = new ArrayList<>(mark == null ? List.of(new Way('.'), new Way(',')) : List.of(new Way(mark)));
        layout.overruled(options).ifPresent(notes::add);
    }

    /** Returns whether the row became a sample. */
    boolean add(LoggedRequest row) {
        RequestTarget target = RequestTarget.of(row);
        if (filter != null && !target.passes(filter)) {
            if (filteredOut.size() < ENDPOINTS_NAMED && !target.path().isEmpty()) {
                filteredOut.add(target.endpoint());
            }
            return false;
        }
        LoggedRequest.Ending ending = row.ending(layout.http());
        switch (ending) {
            case FAILED -> {
                failed++;
                ways.forEach(way -> way.series.meet(target.endpoint()));
            }
            case ABANDONED -> abandoned++;
            case ANSWERED -> sample(row, target.endpoint());
        }
        return ending == LoggedRequest.Ending.ANSWERED;
    }

    /** For logs, which have other lines between their requests, and requests that were not timed. */
    boolean addIfTimed(LoggedRequest row) {
        if ((row.value().isEmpty() || row.value().equals("-"))
                && row.ending(layout.http()) == LoggedRequest.Ending.ANSWERED) {
            skip(row.line());
            return false;
        }
        return add(row);
    }

    void skip(long line) {
        if (skipped++ == 0) {
            firstSkippedLine = line;
        }
    }

    long count() {
        return ways.get(0).series.count();
    }

    ParsedLog finish() {
        Way way = ways.size() == 1 ? ways.get(0) : settleMark();
        way.throwFault();
        if (count() == 0) {
            throw new IllegalArgumentException(whyEmpty());
        }
        if (skipped > 0) {
            notes.add(String.format(
                    Locale.ROOT,
                    "Lines without a latency were passed over: %,d, from line %d on.",
                    skipped,
                    firstSkippedLine));
        }
        SampleAccumulator series = way.series;
        return new ParsedLog(
                layout,
                series.values(),
                failed,
                abandoned,
                series.correlation(),
                series.endpoints(),
                Optional.empty(),
                notes);
    }

    private void sample(LoggedRequest row, String endpoint) {
        NumberParser.Written number = NumberParser.read(row);
        double scale = scale(row, number.unit());
        if (ways.size() > 1) {
            learnMark(row, number);
        }
        for (Way way : ways) {
            way.add(row, number.value(way.mark), scale, endpoint);
        }
        if (ways.size() == 1) {
            ways.get(0).throwFault();
        }
    }

    private void learnMark(LoggedRequest row, NumberParser.Written number) {
        hasUnmarked |= !number.digits().contains(".");
        if (Double.isNaN(number.value(','))) {
            ways.remove(1);
        } else if (Double.isNaN(number.value('.'))) {
            ways.remove(0);
        } else if (unsettledComma == null && number.digits().contains(",")) {
            unsettledComma = row.fault("the comma in '" + row.value() + "' could mark decimals or thousands; add "
                    + options.spell("decimal", "comma") + " or " + options.spell("decimal", "point"));
        }
    }

    /** Every mark in the file had three digits after it. */
    private Way settleMark() {
        Way point = ways.get(0);
        Way comma = ways.get(1);
        if (ToolFormat.writesWholeNumbers(layout) && point.whole != comma.whole) {
            return point.whole ? point : comma;
        }
        if (unsettledComma != null) {
            throw unsettledComma;
        }
        // Numbers of three decimals would all have them.
        if (!point.whole && hasUnmarked) {
            notes.add("Points were read as decimal marks. If they mark thousands, as in 1.234 for 1234, add "
                    + options.spell("decimal", "comma") + ".");
        }
        return point;
    }

    private double scale(LoggedRequest row, @Nullable DurationUnit own) {
        if (!options.times()) {
            if (own != null) {
                throw row.fault("'" + row.value() + "' has a unit, but plain numbers are needed here");
            }
            if (count() == Distribution.Samples.MAX_COUNT) {
                throw new IllegalArgumentException("it has more than 1,000,000 values; take a sample of them");
            }
            return 1;
        }
        DurationUnit unit = own != null ? own : layout.unit();
        if (unit == null) {
            throw row.fault("'" + row.value() + "' has no unit"
                    + (layout.column().isEmpty() ? "" : ", nor has '" + layout.column() + "'") + "; add "
                    + options.spell("unit", "UNIT") + ", one of " + DurationUnit.SYMBOLS);
        }
        return unit.nanos();
    }

    private String whyEmpty() {
        if (failed + abandoned > 0) {
            return "all of its " + (failed + abandoned) + " requests failed; measure a service that works";
        }
        if (filter != null) {
            return "no request fits " + options.spell("filter", "'" + options.filter() + "'")
                    + (filteredOut.isEmpty()
                            ? ", since it names no endpoints; drop that"
                            : "; use * for any text, or one of " + String.join(", ", filteredOut));
        }
        return layout.column().isEmpty()
                ? "it has no values; give it one number a line"
                : "it has no values for " + layout.column() + "; check the file and the options";
    }

    /** The file as it reads with one decimal mark. A fault counts only if that mark turns out to be the file's. */
    private final class Way {
        final char mark;
        final SampleAccumulator series = new SampleAccumulator();
        boolean whole = true;
        private @Nullable IllegalArgumentException fault;

        Way(char mark) {
            this.mark = mark;
        }

        void add(LoggedRequest row, double number, double scale, String endpoint) {
            whole &= number == Math.rint(number);
            double value = number * scale;
            if (value >= 0 && value <= (options.times() ? Nanos.LONGEST : Double.MAX_VALUE)) {
                series.add(options.times() ? Math.rint(value) : value, endpoint);
            } else if (fault == null) {
                fault = row.fault("'" + row.value() + "' " + whyNot(value));
            }
        }

        void throwFault() {
            if (fault != null) {
                throw fault;
            }
        }

        private String whyNot(double value) {
            if (Double.isNaN(value)) {
                return "is not a number with a decimal " + (mark == ',' ? "comma" : "point")
                        + ", as the others are; correct it";
            }
            return value < 0
                    ? "is negative; remove the row"
                    : "is " + (options.times() ? "over 30 days" : "too large") + "; check the column and the unit";
        }
    }
}
