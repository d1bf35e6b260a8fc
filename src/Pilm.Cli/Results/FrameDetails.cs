using System.Text.Json.Nodes;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Cli.Results;

/// <summary>The summary's word on the reference frame of a result.</summary>
internal static class FrameDetails
{
    public static void AddTo(Summary summary, NetworkFrame frame)
    {
        summary.Details["frame"] = frame.Name;
        summary.Details["epoch"] = Summary.Number(Math.Round(frame.Epoch, 4));
        summary.Details["transformed_from"] = new JsonArray([.. frame.TransformedFrom.Select(name => (JsonNode)name)]);

        string epoch = double.IsNaN(frame.Epoch) ? "" : $", epoch {frame.Epoch:0.00}";
        summary.FurtherFigures.Add(["reference frame", frame.Name + epoch]);
        if (frame.TransformedFrom.Length > 0)
            summary.FurtherFigures.Add(["transformed from", string.Join(", ", frame.TransformedFrom)]);
    }
}
