/** The chart library and the theme that HTML reports and the dispatcher's live page share. */
@Internal
@NullMarked
package dev.hedgerow.common.page;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
