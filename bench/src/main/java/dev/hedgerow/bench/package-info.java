/** Holds the programs that {@code bench/run} starts: peers, the servers behind them, and one client for both sides. */
@NullMarked
package dev.hedgerow.bench;

import org.jspecify.annotations.NullMarked;
