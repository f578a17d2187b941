package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.kind.NameHash;
import dev.hedgerow.core.kind.PathIds;
import dev.hedgerow.core.kind.RecentCounts;

/**
 * Learns the shapes of requests. A <em>shape</em> is the method and the path with a wildcard in place of each id. It exists
 * only as a {@link NameHash}, so no client's text is kept and nothing is allocated.
 *
 * <p>{@link PathIds} knows some ids by their form. Others look like words, as user names and slugs do, and show only by
 * their variety. So a word counts as an id until it stands out among the words that follow the same beginning, and is then
 * <em>fixed</em> for as long as it keeps coming. No flood of other words can undo that.
 */
final class PathShapes {
    /** How readily a word is fixed. */
    enum Detail {
        /** Tells many endpoints at one place apart, and so also a few dozen tenants or languages. */
        FINE(32),
        /** Fixes only the words that dominate their place, so that tenants and languages are folded too. */
        COARSE(3);

        /** A word stands out if it has one in so many of the requests with a word that is not fixed. */
        private final int maxVariety;

        Detail(int maxVariety) {
            this.maxVariety = maxVariety;
        }
    }

    /** The rest of a path is ignored, which bounds the work for one request. */
    private static final int MAX_CHARS = 512;

    private static final int MAX_SEGMENTS = 12;
    /** Further wildcards in a row are left out, so that a scan of random paths has few shapes. */
    private static final int MAX_WILDCARD_RUN = 3;

    /** The recent count that a word needs to be fixed. It keeps chance from fixing one of many equal ids. */
    private static final int MIN_FIXED_COUNT = 16;

    // These extend a beginning's hash in place of a word, for its wildcard and for the keys of its two counts.
    private static final long WILDCARD = 1;
    private static final long UNFIXED_WORDS = 2;
    private static final long REPEATED_UNFIXED_WORDS = 3;

    private final Detail detail;
    private final RecentCounts counts = new RecentCounts();

    // These two describe the part of a path that has been read.
    private long shape;
    private int wildcardRun;

    PathShapes(Detail detail) {
        this.detail = detail;
    }

    /** Counts a request and returns the hash of its shape. The query and a segment's parameters after {@code ;} are ignored. */
    long shapeOf(String method, String target, long nowNanos) {
        counts.jobArrived(nowNanos);
        shape = NameHash.extend(0, method, 0, Math.min(method.length(), MAX_CHARS));
        wildcardRun = 0;
        int pathEnd = indexOf('?', target, 0, Math.min(target.length(), MAX_CHARS));
        for (int start = 0, segments = 0; start < pathEnd && segments < MAX_SEGMENTS; ) {
            int slash = indexOf('/', target, start, pathEnd);
            int end = indexOf(';', target, start, slash);
            if (end > start) {
                addSegment(target, start, end);
                segments++;
            }
            start = slash + 1;
        }
        return shape;
    }

    /** Adds an id, a word, or an id and then its suffix as a word. */
    private void addSegment(String target, int start, int end) {
        int idEnd = PathIds.idEnd(target, start, end);
        if (idEnd > start) {
            addWildcard();
        }
        if (idEnd < end) {
            long withWord = NameHash.extend(shape, target, idEnd, end);
            if (countWord(withWord)) {
                shape = withWord;
                wildcardRun = 0;
            } else {
                addWildcard();
            }
        }
    }

    private void addWildcard() {
        if (++wildcardRun <= MAX_WILDCARD_RUN) {
            shape = NameHash.extend(shape, WILDCARD);
        }
    }

    /**
     * Counts the next word, and returns whether it is fixed. In a fine shape it is fixed at once where no other word has come
     * lately, so a lone endpoint keeps one shape from its first request. Words that come only once are no rivals, so a scan
     * does not hide a new endpoint.
     */
    private boolean countWord(long withWord) {
        int count = counts.add(withWord);
        if (counts.isMarked(withWord)) {
            return true;
        }
        boolean isAlone = detail == Detail.FINE && counts.add(NameHash.extend(shape, UNFIXED_WORDS)) == 1;
        int repeats = count > 1 ? counts.add(NameHash.extend(shape, REPEATED_UNFIXED_WORDS)) : 0;
        boolean isFixed = isAlone || (count >= MIN_FIXED_COUNT && count >= repeats / detail.maxVariety);
        if (isFixed) {
            counts.mark(withWord);
        }
        return isFixed;
    }

    /** Returns the first place of the character from {@code start} on, or {@code end} if it is not before that. */
    private static int indexOf(char wanted, String text, int start, int end) {
        int index = start;
        while (index < end && text.charAt(index) != wanted) {
            index++;
        }
        return index;
    }
}
