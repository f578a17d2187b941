/** The annotation that marks what is not API. It has a package of its own, so that any other can use it without a cycle. */
@Internal
@NullMarked
package dev.hedgerow.core.annotation;

import org.jspecify.annotations.NullMarked;
