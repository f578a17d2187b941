package dev.hedgerow.config;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Reads the keys of a route that say how its responses are judged: {@code win_at}, {@code fails_on} and {@code hold_limit}. */
final class WinRulesReader {
    private WinRulesReader() {}

    /** Reads a route's rules. Only {@code backends} send responses, so the keys are refused for worker processes. */
    static WinRules read(Setting route, boolean backends) {
        if (!backends) {
            for (String key : List.of("win_at", "fails_on", "hold_limit")) {
                route.get(key)
                        .refuse("a worker process sends a whole answer or an error, and this is for backends;"
                                + " remove it");
            }
        }
        WinRules rules = new WinRules(
                route.get("win_at").choice(WinRules.DEFAULT.winAt()),
                route.get("fails_on").orElse(FailureRules.DEFAULT, WinRulesReader::failureRules),
                WinRules.DEFAULT.holdLimitBytes());
        Setting limit = route.get("hold_limit");
        if (!rules.awaitsBody()) {
            limit.refuse("a response wins at its headers here, so none is held; set win_at or fails_on.json,"
                    + " or remove this");
            return rules;
        }
        int limitBytes = limit.orElse(WinRules.DEFAULT_HOLD_LIMIT_BYTES, size -> size.parse(HttpSettingsReader::bytes));
        if (limitBytes == 0) {
            throw limit.fault("nothing could be held; give a size above 0, such as 256KiB");
        }
        return new WinRules(rules.winAt(), rules.failsOn(), limitBytes);
    }

    /** Reads the keys {@code json} and {@code in} of a map that has the first. */
    static JsonCondition jsonCondition(Setting map) {
        Setting values = map.get("in");
        if (values.isGiven() && values.items().isEmpty()) {
            throw values.fault("the list is empty, so nothing could match; list the field's values");
        }
        return new JsonCondition(
                map.get("json").parse(FieldPointer::parse),
                values.items().stream().map(Setting::text).collect(Collectors.toSet()));
    }

    private static FailureRules failureRules(Setting rules) {
        if (rules.allowing(List.of("status", "json", "in", "grpc_status"))
                .keys()
                .isEmpty()) {
            throw rules.fault("say what fails, as in {status: [5xx, 429], json: /error}, or remove this");
        }
        if (!rules.get("json").isGiven()) {
            rules.get("in")
                    .refuse("these are the values of a field; point to it, as in {json: /error/code, in: [429]}");
        }
        FailureRules defaults = FailureRules.DEFAULT;
        return new FailureRules(
                rules.get("status").orElse(defaults.statuses(), WinRulesReader::statuses),
                rules.get("json").isGiven() ? jsonCondition(rules) : null,
                rules.get("grpc_status").orElse(defaults.grpcStatuses(), GrpcSettingsReader::failingStatuses));
    }

    private static Set<Integer> statuses(Setting list) {
        if (list.items().isEmpty()) {
            throw list.fault("the list is empty; list every status that fails, as in [5xx, 429], or remove it");
        }
        return list.items().stream()
                .flatMapToInt(WinRulesReader::statusOrClass)
                .boxed()
                .collect(Collectors.toSet());
    }

    private static IntStream statusOrClass(Setting item) {
        String text = item.text().toLowerCase(Locale.ROOT);
        if (text.equals("200") || text.equals("2xx")) {
            throw item.fault("no request could succeed if 200 were a failure; for an error within a 200,"
                    + " point to it, as in {json: /error}");
        }
        if (!text.matches("[2-5](\\d\\d|xx)")) {
            throw item.fault("'" + item.text() + "' is not a final status; write one from 201 to 599, or a class"
                    + " such as 5xx");
        }
        return IntStream.rangeClosed(
                Integer.parseInt(text.replace('x', '0')), Integer.parseInt(text.replace('x', '9')));
    }
}
