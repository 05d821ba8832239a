package io.bloomery.bench;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Repeated measurements by name, and the Markdown tables that show their medians. */
public final class Samples {
    private final Map<String, List<Double>> byName = new HashMap<>();

    public void add(String name, double value) {
        byName.computeIfAbsent(name, unused -> new ArrayList<>()).add(value);
    }

    /** NaN for what was not measured. */
    public double median(String name) {
        List<Double> sorted =
                byName.getOrDefault(name, List.of(Double.NaN)).stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    public String format(String pattern, String name) {
        return number(pattern, median(name));
    }

    /** The median of the ratios within each round, since the machine's speed drifts from one round to the next. */
    public String ratio(String above, String below) {
        List<Double> tops = byName.getOrDefault(above, List.of());
        List<Double> bottoms = byName.getOrDefault(below, List.of());
        Samples ratios = new Samples();
        for (int round = 0; round < Math.min(tops.size(), bottoms.size()); round++) {
            ratios.add("", tops.get(round) / bottoms.get(round));
        }
        return ratios.format("%.2fx", "");
    }

    public static String number(String pattern, double value) {
        return Double.isNaN(value) ? "" : String.format(Locale.ROOT, pattern, value);
    }

    public static void printHeader(List<String> titles) {
        System.out.println();
        printRow(titles);
        System.out.println("|---".repeat(titles.size()) + "|");
    }

    public static void printRow(List<String> cells) {
        System.out.println("| " + String.join(" | ", cells) + " |");
    }
}
