/** The live driver of the core's scheduler: a front door for clients, and a link to each worker. */
@NullMarked
package dev.hedgerow.dispatcher;

import org.jspecify.annotations.NullMarked;
