namespace Pilm.Blocks;

/// <summary>What a packet asks for or answers. The numbers travel between nodes: add to them, never change them.</summary>
internal enum Operation
{
    Answer = 0,

    /// <summary>Take these values for all variables.</summary>
    Place = 1,

    /// <summary>Linearise, and report the size of the gradient and of the matrix.</summary>
    Measure = 2,

    /// <summary>Linearise, factorise with this damping, and solve for the gradient.</summary>
    Begin = 3,

    /// <summary>Multiply the blocks' joined solutions by the matrix.</summary>
    Apply = 4,

    /// <summary>Move along the search direction, and solve for the new remainder.</summary>
    Advance = 5,

    /// <summary>Make the last move along the search direction, if any, and evaluate the cost a length along the step.</summary>
    Try = 6,

    /// <summary>Keep the point last tried, iterate on a patch if asked to, and report the owned values.</summary>
    Accept = 7,

    /// <summary>Ring: add your terms to the sums, and pass them on.</summary>
    Circulate = 8,

    /// <summary>Clique tree: begin a step with this damping.</summary>
    Descend = 9,

    /// <summary>Clique tree: a child's Schur complement on its separator.</summary>
    Reduce = 10,

    /// <summary>Clique tree: the step on your separator.</summary>
    Expand = 11,

    /// <summary>Clique tree: a subtree's sums at the end of the step.</summary>
    Report = 12,

    /// <summary>Take these values for the shared variables, some of which their owners' patches have moved.</summary>
    Align = 13,
}

/// <summary>The one message that the methods exchange. Nobody changes its arrays once it is sent.</summary>
internal sealed record Packet(Operation Operation, double[] Scalars, double[] Values, byte[] Levels)
{
    public static Packet Of(Operation operation, params double[] scalars) => new(operation, scalars, [], []);
}
