import { ChevronRight } from 'lucide-preact';
import type { VNode } from 'preact';

interface BreadcrumbsProps {
  /** What the top folder is called. Its path is empty. */
  top: string;
  /** With `/` between the folders. */
  path: string;
  goTo: (path: string) => void;
}

/** The folders that lead to one, each as a button. */
export function Breadcrumbs({ top, path, goTo }: BreadcrumbsProps): VNode {
  const names = path ? path.split('/') : [];
  return (
    <nav class="crumbs" aria-label="Folder">
      <button type="button" aria-current={names.length === 0} onClick={() => goTo('')}>
        {top}
      </button>
      {names.map((name, at) => (
        <span key={at}>
          <ChevronRight size={13} aria-hidden />
          <button
            type="button"
            aria-current={at === names.length - 1}
            onClick={() => goTo(names.slice(0, at + 1).join('/'))}
          >
            {name}
          </button>
        </span>
      ))}
    </nav>
  );
}
