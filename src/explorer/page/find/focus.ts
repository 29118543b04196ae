export function focusProduct(index: number): void {
  document.querySelectorAll<HTMLElement>('#results a')[index]?.focus();
}

export function focusFilters(): void {
  document.querySelector<HTMLElement>('#filters summary')?.focus();
}
