using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

/// <summary>The weak spots of a plan in the summary.</summary>
internal static class PlanDetails
{
    public static void AddTo(Summary summary, Adjustment adjustment)
    {
        summary.Details["plan"] = true;
        if (adjustment is not { Precision: { } precision, Tests: { } tests, Network: var network })
            return;
        int[] points = [.. network.PointsWhere(point => point.IsAdjusted)];
        if (points.Length > 0)
        {
            int worst = points.MaxBy(LargestSigma);
            string sigma = network.ResultUnit.ShowSmall(LargestSigma(worst));
            summary.FurtherFigures.Add(["weakest point", $"{network.QuotedId(worst)}, {sigma}"]);
        }
        int[] rows = [.. network.RowsInUse(observation => observation.Use == Use.Observed)];
        if (rows.Length > 0)
        {
            int least = rows.MinBy(tests.RedundancyOf);
            string which = network.Describe(network.Observations[least]);
            summary.FurtherFigures.Add(["least redundancy", $"{tests.RedundancyOf(least):0.000}, {which}"]);
        }

        double LargestSigma(int point) => precision.Of(point) is var own ? double.MaxNumber(own.Major, own.Sz) : 0;
    }
}
