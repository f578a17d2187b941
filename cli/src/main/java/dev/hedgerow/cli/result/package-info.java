/** Results as a table, as JSON, and as a folder of files. */
@NullMarked
package dev.hedgerow.cli.result;

import org.jspecify.annotations.NullMarked;
