"""The evaluation tool: `people` and `recordings` feed `running`, then `scoring`, then `studies`."""
