/**
 * Reads scenario files and flags into the values of {@code core}, or says where they are wrong and how to mend them. A
 * scenario passes through four steps:
 *
 * <ol>
 *   <li>{@code ScenarioSource} holds the text of the file and the {@code --set} overrides.
 *   <li>{@code ScenarioDocument} parses them into a tree of {@code YamlNode}s, and gives one tree for each point of the
 *       {@code Sweep}, with the names under {@code let} filled in.
 *   <li>{@code ScenarioReader} walks one such tree as {@code Setting}s, which know their file and line. It hands each
 *       section to a class whose name ends in {@code Reader}, and those hand single values to a {@code Parser}.
 *   <li>{@code Scenario} is the checked result.
 * </ol>
 */
@Internal
@NullMarked
package dev.hedgerow.config;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
