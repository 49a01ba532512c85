export const openReports = () => ({ title: "Reports", view: () => null });
