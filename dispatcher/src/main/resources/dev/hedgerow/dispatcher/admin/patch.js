// Updates a part of the page in place. Replacing its elements every second would take away the user's selection and focus.

/**
 * Makes the parent's children equal to the wanted ones, and touches only what differs. Event handlers are not copied.
 *
 * @param {Node} parent @param {Child[]} children
 */
function patch(parent, children) {
  patchNodes(parent, [...element('div', {}, children).childNodes]);
}

/** @param {Node} parent @param {ChildNode[]} wanted */
function patchNodes(parent, wanted) {
  [...parent.childNodes].filter(node => keyOf(node) && !wanted.some(other => keyOf(other) === keyOf(node))).forEach(node => node.remove());
  wanted.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old || keyOf(old) !== keyOf(node)) {
      parent.insertBefore(node, old ?? null);
    } else if (old.nodeName !== node.nodeName) {
      old.replaceWith(node);
    } else if (old instanceof Element && node instanceof Element) {
      old.getAttributeNames().filter(name => !node.hasAttribute(name)).forEach(name => old.removeAttribute(name));
      [...node.attributes].filter(({name, value}) => old.getAttribute(name) !== value).forEach(({name, value}) => old.setAttribute(name, value));
      patchNodes(old, [...node.childNodes]);
    } else if (old.nodeValue !== node.nodeValue) {
      old.nodeValue = node.nodeValue;
    }
  });
  [...parent.childNodes].slice(wanted.length).forEach(node => node.remove());
}

/** Marks an element, so that `patch` keeps it when its siblings come and go. @param {string} key @param {HTMLElement} node */
function keyed(key, node) {
  node.dataset.key = key;
  return node;
}

/** @param {Node} node */
function keyOf(node) {
  return node instanceof HTMLElement ? node.dataset.key : undefined;
}
