using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

// What the master and any block say to each other. Vectors follow the block's order of variables.

/// <summary>Take these values and levels of local damping for all variables. No levels means none.</summary>
internal sealed record SetBlockValues(double[] Values, byte[] Levels) : IRequest<Done>;

/// <summary>Linearise, and report the size of the gradient and of the matrix.</summary>
internal sealed record MeasureBlock : IRequest<Reply<Magnitudes>>;

/// <summary>Make the step's last update, and evaluate the cost at this share of it.</summary>
internal sealed record TryBlockStep(double Length, StepUpdate LastUpdate) : IRequest<Reply<Trial>>;

/// <summary>Keep the point last tried, and relinearise locally if that is asked for.</summary>
internal sealed record AcceptBlockStep(RelinearisationRequest? Local) : IRequest<BlockStepAccepted>;

/// <param name="LocalChange">By how much local iterations changed the fit.</param>
internal sealed record BlockStepAccepted(Fit LocalChange) : IMessage;
