/** Carries a generator's jobs to its target. Everything happens on the generator's loop. */
interface Sender {
    /** Makes the first connection. The future fails with an {@link IOException} that names the target. */
    CompletableFuture<?> open();

    /** False while a lost connection is being made again, when jobs come back unsent. */
    default boolean isOpen() {
        return true;
    }

    /** Whether the target lags so far that jobs must be held back. */
    boolean isFull();

    /** Gives {@code done} exactly one outcome, by the job's timeout at the latest. */
    void send(JobRequest job, Consumer<Outcome> done);

    default List<String> warnings() {
        return List.of();
    }
}
