/** Collections whose members can leave from the middle cheaply, as cancelled copies and timers do all the time. */
@Internal
@NullMarked
package dev.hedgerow.core.collect;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
