using System.Numerics;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Takes a frame past the points where its construction stops, by chance but within what is known.</summary>
internal sealed class Guesses(LocalSystem frame, Sights sights, double usualSight, SeededRandom random)
{
    /// <summary>After each guess the frame constructs all that follows from it.</summary>
    public void Place(int[] points)
    {
        random.Shuffle<int>(points);
        foreach (int wanted in points)
        {
            while (!frame.Holds(wanted))
            {
                int point = frame.Ambiguous.Count > 0 ? frame.Ambiguous.Min : BestKnownAround(wanted);
                frame.Put(point, PositionOf(point));
                frame.PlaceAll();
            }
        }
    }

    /// <summary>Hangs a piece on its best known point.</summary>
    /// <param name="piece">In a frame of its own.</param>
    /// <param name="ownSight">The length of a sight there, if it has no scale.</param>
    public Similarity FitOf(LocalSystem piece, double ownSight)
    {
        double scale = piece.IsScaled ? 1 : Reach() / ownSight;
        var factor = Complex.FromPolarCoordinates(scale, Math.Tau * random.NextDouble());
        int pivot = piece.Positions.Keys.MaxBy(point => frame.Holds(point) ? int.MaxValue : frame.Loci.Of(point).Count);
        Complex position = frame[pivot] ?? PositionOf(pivot);
        return new Similarity(factor, position - factor * piece.Positions[pivot]);
    }

    private double Reach() => usualSight * Math.Exp(random.NextGaussian());

    private int BestKnownAround(int point)
    {
        IEnumerable<int> near = sights.Neighbours[point].Where(other => !frame.Holds(other)).Prepend(point);
        return near.MaxBy(other => frame.Loci.Of(other).Count);
    }

    private Complex PositionOf(int point)
    {
        if (frame.Locate(point) is [_, ..] candidates)
            return candidates[random.Next(candidates.Count)].Position;
        Complex[] near = [.. sights.Neighbours[point].Select(other => frame[other]).OfType<Complex>()];
        Complex centre = near.Length > 0 ? near[random.Next(near.Length)] : frame.Positions.Values.FirstOrDefault();
        double reach = Reach();
        return frame.Loci.Of(point) is [_, ..] loci
            ? loci[random.Next(loci.Count)].Sample(reach, random)
            : centre + Complex.FromPolarCoordinates(reach, Math.Tau * random.NextDouble());
    }
}
