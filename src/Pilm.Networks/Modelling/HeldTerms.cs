using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Modelling;

/// <summary>The terms that keep points at their start along one direction.</summary>
internal static class HeldTerms
{
    public static TermBatch[] Of(NetworkVariables variables)
    {
        if (variables.Network is not { Reference: { } reference, HeldAxes: [_, ..] held })
            return [];
        TermContext context = variables.TermContext;
        int[] taken = [.. held.SelectMany(axis => (int[])[context.Plane[axis.Point], context.Height[axis.Point]])];
        PositionKind.Residual[] residuals = Array.ConvertAll(held, ResidualOf);
        double[] data = MemoryMarshal.Cast<PositionKind.Residual, double>(residuals.AsSpan()).ToArray();
        ResidualKind position = ObservationKind.Position[0].OnEllipsoid(Layout.XYZ, reference.Chart).Residual;
        return [new TermBatch(position, taken, data)];

        PositionKind.Residual ResidualOf(HeldAxis axis)
        {
            var start = context.StartOf(context.Plane[axis.Point]);
            double geoidHeight = reference.GeoidAt(axis.Point).Height;
            double height = variables.Start[variables.Offset[context.Height[axis.Point]]] + geoidHeight;
            var horizon = LocalFrame.At(reference.Chart.FromPlane(start));
            Coordinates direction = reference.Chart.Frame.ToLocal(axis.DirectionIn(horizon));
            double atStart = Mark.At(reference.Chart, start, height).Position.Value.Dot(direction);
            return new PositionKind.Residual(atStart, 1 / HeldAxis.Sigma, geoidHeight, direction);
        }
    }
}
