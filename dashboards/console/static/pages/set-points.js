export const openSetPoints = () => ({ title: "Set-points", view: () => null });
