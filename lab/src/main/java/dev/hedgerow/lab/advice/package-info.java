/** What the {@code plan} command says: its verdict, warnings, table, scenario and JSON. */
@Internal
@NullMarked
package dev.hedgerow.lab.advice;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
