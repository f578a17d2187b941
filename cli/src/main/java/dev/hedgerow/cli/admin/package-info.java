/** The admin port: meters, probes and the live page. */
@NullMarked
package dev.hedgerow.cli.admin;

import org.jspecify.annotations.NullMarked;
