package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;

/**
 * A hedger's meters for Micrometer, under the names that the dispatcher gives the same things. Micrometer is an optional dependency,
 * which only this class needs.
 *
 * <pre>{@code
 * new HedgerMeters(hedger, "search").bindTo(registry);
 * }</pre>
 *
 * <p>Meters that are read within 0.1 s of each other show one moment, until one of them is read again. So the counters of a scrape
 * add up. Closing the hedger removes its meters.
 */
public final class HedgerMeters implements MeterBinder {
    private final Hedger<?> hedger;
    private final Tags tags;

    /** Creates meters whose {@code pool} tag has this value. Each hedger of a registry needs its own. */
    public HedgerMeters(Hedger<?> hedger, String pool) {
        this(hedger, Tags.of("pool", pool));
    }

    /** Creates meters with these tags, which must tell the hedger from the others of a registry. */
    public HedgerMeters(Hedger<?> hedger, Iterable<Tag> tags) {
        this.hedger = requireNonNull(hedger, "hedger");
        this.tags = Tags.of(tags);
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        new MeterBinding(hedger.driver(), registry, tags).register();
    }
}
