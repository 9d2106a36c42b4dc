// What `scene/verdicts.py` and `narration/selections.py` add for DIRECT's remedies. Earlier releases' scenes lack it.

interface Tiling {
  logTitle?: string;
}

interface Scene {
  /** By selection, what ε is a share of: |fmin|, or |median − fmin|. */
  marginScales?: Float64Array;
}
