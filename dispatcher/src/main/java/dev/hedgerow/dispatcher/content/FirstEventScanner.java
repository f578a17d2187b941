package dev.hedgerow.dispatcher.content;

import static java.nio.charset.StandardCharsets.US_ASCII;

/**
 * Finds the first server-sent event that has a {@code data} field, by the rules of the HTML standard. It passes that event's
 * data on as it comes, and so holds nothing.
 */
public final class FirstEventScanner implements ByteSink {
    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};
    private static final byte[] DATA = "data".getBytes(US_ASCII);
    private static final byte[] LINE_FEED = {'\n'};

    /** The part of a line that the next byte belongs to. */
    private enum Place {
        STREAM_START,
        FIELD_NAME,
        DATA_START,
        DATA,
        OTHER_LINE
    }

    private final ByteSink data;

    private Place place = Place.STREAM_START;
    /** How many bytes of the byte order mark, or of the name {@code data}, the line has had. */
    private int matchedBytes;

    private boolean afterCarriageReturn;
    private boolean hasData;
    private boolean isComplete;

    /** Makes a scanner that gives {@code data} the event's data lines, with a line feed between them. */
    public FirstEventScanner(ByteSink data) {
        this.data = data;
    }

    /** Whether the event has come, up to the empty line that ends it. Whatever follows is ignored. */
    public boolean isComplete() {
        return isComplete;
    }

    @Override
    public void accept(byte[] bytes, int start, int end) {
        int index = start;
        while (index < end && !isComplete) {
            byte next = bytes[index];
            if (isLineEnd(next)) {
                if (next == '\r' || !afterCarriageReturn) {
                    endLine();
                }
                index++;
            } else {
                index = readWithinLine(bytes, index, end);
            }
            afterCarriageReturn = next == '\r';
        }
    }

    /** Reads on from a byte that does not end its line, and returns the index of the first byte that is left. */
    private int readWithinLine(byte[] bytes, int index, int end) {
        return switch (place) {
            case STREAM_START -> index + (readByteOrderMark(bytes[index]) ? 1 : 0);
            case FIELD_NAME -> {
                readFieldName(bytes[index]);
                yield index + 1;
            }
            case DATA_START -> {
                place = Place.DATA;
                yield index + (bytes[index] == ' ' ? 1 : 0);
            }
            case DATA, OTHER_LINE -> {
                int lineEnd = index;
                while (lineEnd < end && !isLineEnd(bytes[lineEnd])) {
                    lineEnd++;
                }
                if (place == Place.DATA) {
                    data.accept(bytes, index, lineEnd);
                }
                yield lineEnd;
            }
        };
    }

    /** Returns whether the byte belongs to a byte order mark. */
    private boolean readByteOrderMark(byte next) {
        if (next != BYTE_ORDER_MARK[matchedBytes]) {
            place = matchedBytes == 0 ? Place.FIELD_NAME : Place.OTHER_LINE;
            return false;
        }
        if (++matchedBytes == BYTE_ORDER_MARK.length) {
            startLine();
        }
        return true;
    }

    private void readFieldName(byte next) {
        if (matchedBytes < DATA.length && next == DATA[matchedBytes]) {
            matchedBytes++;
        } else if (matchedBytes == DATA.length && next == ':') {
            startData();
        } else {
            place = Place.OTHER_LINE;
        }
    }

    private void startData() {
        if (hasData) {
            data.accept(LINE_FEED, 0, 1);
        }
        hasData = true;
        place = Place.DATA_START;
    }

    /** Ends a line. A field's name may stand alone on one, and an empty one ends an event. */
    private void endLine() {
        if (place == Place.FIELD_NAME && matchedBytes == DATA.length) {
            startData();
        } else if (place == Place.FIELD_NAME && matchedBytes == 0) {
            isComplete = hasData;
        }
        startLine();
    }

    private void startLine() {
        place = Place.FIELD_NAME;
        matchedBytes = 0;
    }

    private static boolean isLineEnd(byte next) {
        return next == '\n' || next == '\r';
    }
}
