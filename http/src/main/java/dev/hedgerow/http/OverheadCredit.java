package dev.hedgerow.http;

/**
 * A cautious copy of the count by which Tomcat guards a connection. Requests and DATA frames earn credit, while resets,
 * SETTINGS and very small DATA frames cost some, and Tomcat closes the connection when the credit is overdrawn. A few
 * resets in a row are enough for that, however slowly they come.
 */
final class OverheadCredit {
    /** The payload of the PING that Tomcat sends as soon as a connection opens, and by which it is recognised. */
    static final long TOMCAT_FIRST_PING = 1;

    /** Tomcat's own 100, less 10 for each of this side's three settings. */
    private static final int INITIAL = 70;

    private static final int USEFUL_FRAME = 20;
    private static final int SETTINGS = 10;
    /** Tomcat charges 50, and 50 more when the application finds the stream reset. */
    private static final int RESET_SENT = 100;
    /** Tomcat charges 50 for its own reset. If that refuses a stream, it adds 10 and withholds the request's 20. */
    private static final int RESET_RECEIVED = 80;
    /** A DATA frame that does not end its stream costs this, divided by the mean size of it and the one before. */
    private static final int DATA_THRESHOLD_BYTES = 1024;
    /** What is kept back for the frames that cannot wait. */
    private static final int RESERVE = 2 * SETTINGS;

    private long credit = INITIAL;

    /** Notes a request that was sent, or a DATA frame that was received. */
    void earn() {
        credit += USEFUL_FRAME;
    }

    void settingsSent() {
        credit -= SETTINGS;
    }

    void resetSent() {
        credit -= RESET_SENT;
    }

    void resetReceived() {
        credit -= RESET_RECEIVED;
    }

    boolean coversReset() {
        return credit - RESET_SENT >= RESERVE;
    }

    /** Pays for a DATA frame that does not end its stream, or returns false if the credit does not cover it. */
    boolean tryPayForData(int bytes) {
        // The frame before it may have been another stream's, and is taken to be empty.
        int cost = DATA_THRESHOLD_BYTES / Math.max(1, bytes / 2) - USEFUL_FRAME;
        if (cost > 0 && credit - cost < RESERVE) {
            return false;
        }
        credit -= Math.max(0, cost);
        return true;
    }
}
