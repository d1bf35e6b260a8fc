namespace Pilm;

/// <summary>A few unknowns that belong together, such as a point or a camera.</summary>
public sealed class Variable
{
    internal Variable(LeastSquaresProblem owner, int index, double[] start)
    {
        Owner = owner;
        Index = index;
        Start = start;
    }

    /// <summary>Whether it keeps its starting values.</summary>
    public bool IsFixed { get; set; }

    internal LeastSquaresProblem Owner { get; }

    internal int Index { get; }

    internal double[] Start { get; }
}
