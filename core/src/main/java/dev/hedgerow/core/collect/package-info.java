/** Collections whose members can leave from the middle cheaply, as cancelled copies and timers do all the time. */
@NullMarked
package dev.hedgerow.core.collect;

import org.jspecify.annotations.NullMarked;
