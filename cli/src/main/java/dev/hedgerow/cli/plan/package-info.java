/** What {@code plan} says: its verdict, warnings, table, scenario and JSON. */
@NullMarked
package dev.hedgerow.cli.plan;

import org.jspecify.annotations.NullMarked;
