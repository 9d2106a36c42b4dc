/** What `hosts/browser/export.py` puts in the page. */
interface Site {
  fields: Field[];
  /** The file that holds the answer for each recorded run, by its query. */
  recorded: Record<string, string>;
  files: Record<string, { address: string; bytes: number }>;
}

/** `explorer/fields.py` describes it. */
interface Field {
  name: string;
  label: string;
  when: Record<string, string[]>;
  per: string[];
  options: Record<string, string>;
  on: string;
  usual: string;
  placeholder: string;
  help: string;
  group: string;
  section: string;
}
