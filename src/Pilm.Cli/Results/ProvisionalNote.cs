using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

/// <summary>Lets a node list a run as provisional, by the rules of the result files.</summary>
internal static class ProvisionalNote
{
    /// <summary>As in summary.json. Null if the result is final.</summary>
    public static string? ReasonOf(Job job, RunSettings settings, RunResult result, string outputs) =>
        Summary.Shortfall(settings, result.State) ?? ReservationOn(job, settings, result, outputs)?.Reason;

    private static Reservation? ReservationOn(Job job, RunSettings settings, RunResult result, string outputs)
    {
        if (job is not NetworkJob network)
            return null;
        bool keepsAmbiguous = OutputChoice.Read(outputs).Ambiguous == AmbiguousChoice.Keep;
        return network.AdjustmentOf(settings, result, keepsAmbiguous).Reservation;
    }
}
